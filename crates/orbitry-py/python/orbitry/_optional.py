"""The libraries that users may have. None is imported before one of its objects is asked for."""

from __future__ import annotations

import importlib
import sys
from typing import Any


def library(name: str) -> Any:
    """A module, or an error that says what to install."""
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        package = name.partition(".")[0]
        # A library that is there but broken has its own error.
        if (error.name or "").partition(".")[0] != package:
            raise
        message = f"this needs {package}, which is not installed: pip install {package}"
        raise ModuleNotFoundError(message, name=package) from None


def is_instance(value: object, module: str, name: str) -> bool:
    """Whoever holds an instance of a class has imported its module."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def plain(value: Any) -> Any:
    """An array, a matrix or a number of NumPy, SciPy, pandas or sympy as Python's lists and numbers."""
    for method in ("toarray", "to_numpy", "tolist"):
        if hasattr(value, method):
            value = getattr(value, method)()
    return value
