"""Rigid-body dynamics: the efforts that a motion takes, and the motion that efforts cause."""
