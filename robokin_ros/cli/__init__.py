"""The `robokin` command: one module per verb, and the options that verbs share."""
