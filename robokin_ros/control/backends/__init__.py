"""The two ways to carry a command out: streaming it to the drives, or handing it over."""
