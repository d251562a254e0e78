"""The errors and warnings that the package raises on purpose.

A mistake in what the user gave is an ``InputError``, whose message names the cause. The command
line prints such an error as one line, without a traceback.
"""

import importlib
import sys
import warnings
from types import ModuleType


class InputError(ValueError):
    """An argument has a value that makes no sense."""


class InputTypeError(InputError, TypeError):
    """An argument is of the wrong kind."""


class TooLargeError(InputError):
    """A job would need more time or memory than its ``budget`` allows, or has used that up."""


class MissingExtraError(ImportError):
    """An optional dependency is not installed."""


class ComputationError(ArithmeticError):
    """A computed result failed the package's own check of it, and so was not returned."""


class AccuracyWarning(UserWarning):
    """An approximation shows signs of being unreliable at the rates that were given."""


class PoleWarning(AccuracyWarning):
    """A Padé approximant is infinite at some positive ρ, and cannot be trusted near there."""


class InputWarning(UserWarning):
    """Input was read in one way, but may well have been meant in another."""


def warn_of_input(message: str) -> None:
    """Give an :class:`InputWarning` at the line of the user's code that led here."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(f"{__package__}."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs {module.partition('.')[0]}: in a clone of symbolic-asf, "
            f'run pip install ".[{extra}]"'
        ) from error
