"""The errors and warnings that the package raises on purpose."""

import importlib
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


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs {module.partition('.')[0]}: in a clone of symbolic-asf, "
            f'run pip install ".[{extra}]"'
        ) from error
