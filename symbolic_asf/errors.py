"""The errors and warnings that the package raises on purpose."""

import importlib
import sys
import warnings
from types import ModuleType


class InputError(ValueError):
    """An argument has a value that makes no sense."""


class InputTypeError(InputError, TypeError):
    """An argument is of the wrong kind."""


class TooLargeError(InputError):
    """The estimated cost of a job is over its budget."""


class MissingExtraError(ImportError):
    """An optional dependency is not installed."""


class ComputationError(ArithmeticError):
    """A result failed its own check and was withheld."""


class AccuracyWarning(UserWarning):
    """An approximation shows signs of being useless at the parameters given."""


class PoleWarning(AccuracyWarning):
    """A Padé approximant has a pole at a positive ρ."""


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
