"""The command line: arguments in, text out. Commands import what they need when they run."""

from __future__ import annotations

import io
import sys
import warnings
from typing import Any

from symbolic_asf.errors import ComputationError, InputError, MissingExtraError

CHECK_FAILED, BAD_INPUT = 1, 2


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and exit with 0 if it is done, 1 if a check failed, or 2 on bad input."""
    from symbolic_asf.cli.app import app

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            app(arguments, prog_name="symbolic-asf")
    except (InputError, MissingExtraError, OSError, ComputationError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(CHECK_FAILED if isinstance(error, ComputationError) else BAD_INPUT)
