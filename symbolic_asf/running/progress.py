"""Progress bars for long computations, in terminals and notebooks.

A bar appears only after a short delay, so quick work shows none. Setting the environment variable
``SYMBOLIC_ASF_PROGRESS`` to 0 turns the bars off, and 1 turns them on even if no one is watching.
"""

from __future__ import annotations

import importlib.util
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from symbolic_asf.running.budget import within_budget

T = TypeVar("T")
SWITCH = "SYMBOLIC_ASF_PROGRESS"
DELAY_SECONDS = 1.5
_WITH_AN_END = "{l_bar}{bar}| {elapsed} spent, {remaining} left"
_COUNTING = "{desc}: {n:,} so far, {elapsed} spent"
_inside_bar: ContextVar[bool] = ContextVar("inside_bar", default=False)


def _in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


@contextmanager
def progress(
    label: str, total: float | None, *, logged: bool = False
) -> Iterator[Callable[..., object]]:
    """Yield a function that advances a bar. Work inside a bar shows no bar of its own.

    Without a ``total`` the bar only counts.
    With ``logged``, the bar is also written, now and then, when standard error is a file.
    """
    watched = _in_notebook() or bool(sys.stderr and sys.stderr.isatty())
    wanted = {"0": False, "1": True}.get(os.environ.get(SWITCH, ""), watched or logged)
    if not wanted or _inside_bar.get():
        yield lambda steps=1: None
        return
    if _in_notebook() and importlib.util.find_spec("ipywidgets"):
        from tqdm.notebook import tqdm
    else:
        from tqdm import tqdm
    token = _inside_bar.set(True)
    try:
        with tqdm(
            desc=label,
            total=total,
            delay=DELAY_SECONDS,
            leave=not watched,
            mininterval=0.2 if watched else 5,
            miniters=0,
            smoothing=0,
            bar_format=_COUNTING if total is None else _WITH_AN_END,
        ) as bar:
            yield bar.update
    finally:
        _inside_bar.reset(token)


def tracked(items: Iterable[T], label: str, weights: list[float]) -> Iterator[T]:
    """Yield ``items`` while the budget lasts, advancing a bar by the weight of each one done."""
    with progress(label, sum(weights)) as advance:
        for item, weight in within_budget(zip(items, weights, strict=True)):
            yield item
            advance(weight)
