"""The exceptions, and warnings."""

import sys
import warnings


class Error(Exception):
    """The base of orbitry's exceptions. The message is the command line's."""

    __module__ = "orbitry"


class InputError(Error, ValueError):
    """The input is malformed, or asks for something that is undefined."""

    __module__ = "orbitry"


class RefusedError(Error):
    """The question has an answer, but it is past a limit or would cost too much. See ``force=``."""

    __module__ = "orbitry"


class SystemFailureError(Error, OSError):
    """The system failed: a full disk, a closed connection."""

    __module__ = "orbitry"


class NotRegularError(Error, ValueError):
    """The permutations that ``regular.check`` was given are not a regular family."""

    __module__ = "orbitry"


def warn(note: str) -> None:
    """Warns at the line that called into this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(note, stacklevel=level)
