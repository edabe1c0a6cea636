"""The one family of errors. A message names the thing, its value and what would be valid."""


class RobokinError(Exception):
    """Base class of every error that this package raises on purpose."""


class ModelError(RobokinError):
    """A robot description, DH table or config cannot be used."""


class InputError(RobokinError, ValueError):
    """An argument has the wrong shape, an unknown name or an impossible value."""
