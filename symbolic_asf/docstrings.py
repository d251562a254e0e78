"""The descriptions of arguments that many public functions share, written once.

A function that is decorated with ``with_shared_arguments`` gets them added to its docstring, so
that ``help`` and the API reference explain every argument in the same words.
"""

from __future__ import annotations

import inspect
import re
import textwrap
from collections.abc import Callable
from typing import TypeVar

_Function = TypeVar("_Function", bound=Callable[..., object])
_SYMBOLIC = "Give a number or a SymPy expression. Left out, the rate stays a symbol."
_WIDTH = 96

SHARED = {
    "state": "What the probability is of: a ``Sample`` of gametes, or ``AlleleCounts``, which "
    "records only how many gametes and how many distinct alleles there are.",
    "sample": "A ``Sample``: the counts of gametes typed at locus A, at locus B, or at both.",
    "theta_A": f"The mutation rate θ = 4Nu at locus A. {_SYMBOLIC}",
    "theta_B": f"The mutation rate θ = 4Nu at locus B. {_SYMBOLIC}",
    "rho": f"The recombination rate ρ = 4Nr between the loci, which may be ``oo``. {_SYMBOLIC}",
    "model": "The mutation model. Left out, every mutation gives a new allele (infinite "
    "alleles). Give ``FiniteAlleles`` for recurrent mutation among named alleles.",
    "process": "A ``Process`` to use in place of the paper's two-locus model. The state is then "
    "``Gametes``, or a ``Sample`` if there are two loci. ``theta_A``, ``theta_B`` and ``rho`` "
    "replace the symbols of those names in the process.",
    "digits": "How many significant digits of the answer must be right.",
    "budget": "The most seconds that the job may take before it stops with ``TooLargeError``. "
    "``None`` lifts this limit and the limit on memory.",
    "jobs": "How many cores of this machine share the work.",
    "executor": "A ``concurrent.futures.Executor`` or a Dask client to share the work, in place "
    "of ``jobs``.",
    "seed": "A whole number that makes the random choices repeatable. Left out, one is drawn.",
    "ax": "The Matplotlib axes to draw on. Left out, a new figure is made.",
}


def with_shared_arguments(function: _Function) -> _Function:
    """Complete the ``Args:`` section of a docstring, in the order of the function's signature.

    An argument that the docstring describes keeps that description. The others get theirs from
    ``SHARED``. A docstring without the section gets one, just before ``Returns:``.
    """
    if function.__doc__ is None:  # Python was started with -OO
        return function
    text = inspect.cleandoc(function.__doc__)
    section = re.search(r"^Args:\n((?: {4}.*\n?)+)\n?|^(?=Returns:)", text, re.MULTILINE)
    if section is None:
        raise ValueError(f"the docstring of {function.__qualname__} has no Args: or Returns:")
    own = re.finditer(r"^ {4}\**(\w+):.*(?:\n {8}.*)*", section[1] or "", re.MULTILINE)
    entries = {
        name: textwrap.fill(
            f"{name}: {SHARED[name]}", _WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8
        )
        for name in inspect.signature(function).parameters
        if name in SHARED
    } | {entry[1]: entry[0] for entry in own}
    listed = [entries[name] for name in inspect.signature(function).parameters if name in entries]
    arguments = "Args:\n" + "\n".join(listed) + "\n\n"
    function.__doc__ = text[: section.start()] + arguments + text[section.end() :]
    return function
