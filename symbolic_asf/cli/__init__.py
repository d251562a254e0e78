"""The program ``symbolic-asf``: it reads options, calls the library and prints the result.

``app`` lists the commands, and ``main`` here turns errors into messages and exit statuses. Each
command imports the library only when it runs, so that ``--help`` is quick.
"""

from __future__ import annotations

import io
import os
import sys
import warnings

from symbolic_asf.errors import ComputationError, InputError, MissingExtraError

CHECK_FAILED, BAD_INPUT = 1, 2
READER_LEFT = 141  # what a shell reports of any command that SIGPIPE ends


def _show_warning(message: object, *_: object, **__: object) -> None:
    print(f"warning: {message}", file=sys.stderr)


def _run(arguments: list[str] | None) -> None:
    from symbolic_asf.cli.app import app

    try:
        app(arguments, prog_name="symbolic-asf")
    except SystemExit as stop:
        if isinstance(stop.__context__, BrokenPipeError):  # Typer would report a failed check
            raise stop.__context__ from None
        sys.stdout.flush()  # while a failure can still be reported
        raise


def _drop_unwritable_output() -> None:
    """Keep Python from trying again, and complaining, as it exits."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and exit with 0 if it is done, 1 if a check failed, or 2 on bad input."""
    sys.stdout, sys.stderr = (x or io.StringIO() for x in (sys.stdout, sys.stderr))  # if closed
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            _run(arguments)
    except BrokenPipeError:
        _drop_unwritable_output()
        sys.exit(READER_LEFT)
    except (InputError, MissingExtraError, OSError, ComputationError) as error:
        _drop_unwritable_output()
        print(f"error: {error}", file=sys.stderr)
        sys.exit(CHECK_FAILED if isinstance(error, ComputationError) else BAD_INPUT)
