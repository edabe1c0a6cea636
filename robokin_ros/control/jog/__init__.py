"""Jogging: moving at the velocity that a user commands, for as long as the commands keep coming."""
