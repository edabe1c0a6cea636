"""Carrying out motions: one state machine and its parts, free of ROS and of threads."""
