"""The robot as data, and the readers that produce it."""
