"""How the results of ``estimate`` and ``fit`` look in a terminal, in a notebook and in ``export``.

A result gives its rows of text, its sentences and its data, and ``Presented`` makes every format
from those three.
"""

from __future__ import annotations

import html
import json
import math
import re
from abc import ABC, abstractmethod
from typing import TypeAlias

Data: TypeAlias = "bool | int | float | str | list[Data] | dict[str, Data] | None"
_LATEX_WORDS = {
    "rho": r"$\rho$",
    "theta_A": r"$\theta_A$",
    "theta_B": r"$\theta_B$",
    "-inf": r"$-\infty$",
    "inf": r"$\infty$",
    "%": r"\%",
}


def with_error(value: float, error: float) -> tuple[str, str]:
    """A value to the second digit of its standard error, and that error.

    >>> with_error(-133.84671, 0.0142), with_error(-2.0794415416798357, 0)
    (('-133.847', '0.014'), ('-2.07944154168', '0'))
    """
    if not error:
        return f"{value:.12g}", "0"
    places = min(max(1 - math.floor(math.log10(error)), 0), 12)
    return f"{value:.{places}f}", f"{error:.2g}" if error < 1e-4 else f"{error:.{places}f}"


def _for_json(data: Data) -> Data:
    """JSON has no infinity, so that is the text "inf" or "-inf"."""
    if isinstance(data, dict):
        return {key: _for_json(x) for key, x in data.items()}
    if isinstance(data, list):
        return [_for_json(x) for x in data]
    return str(data) if isinstance(data, float) and math.isinf(data) else data


def _mathematica(data: Data) -> str:
    if isinstance(data, dict):
        return "<|" + ", ".join(f'"{key}" -> {_mathematica(x)}' for key, x in data.items()) + "|>"
    if isinstance(data, list):
        return "{" + ", ".join(map(_mathematica, data)) + "}"
    if isinstance(data, float):
        digits, _, power = repr(data).replace("inf", "Infinity").partition("e")
        return f"{float(digits)}*^{int(power)}" if power else digits
    return json.dumps(data) if isinstance(data, str) else "Null" if data is None else str(data)


def _latex(text: str) -> str:
    return re.sub(r"-inf\b|\b(rho|theta_[AB]|inf)\b|%", lambda x: _LATEX_WORDS[x[0]], text)


class Presented(ABC):
    """A result that is shown as a small table, with sentences below it."""

    @abstractmethod
    def _rows(self) -> list[tuple[str, ...]]: ...

    @abstractmethod
    def _sentences(self) -> tuple[str, ...]: ...

    @abstractmethod
    def _data(self) -> dict[str, Data]: ...

    def __repr__(self) -> str:
        rows = self._rows()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join([*lines, *self._sentences()])

    def _repr_html_(self) -> str:
        cells = (
            "".join(f'<td style="text-align:left">{html.escape(x)}</td>' for x in row)
            for row in self._rows()
        )
        table = "".join(f"<tr>{row}</tr>" for row in cells)
        below = "".join(f"<p>{html.escape(x)}</p>" for x in self._sentences())
        return f"<table>{table}</table>{below}"

    def _export_(self, format: str) -> object:
        if format == "json":
            return _for_json(self._data())
        if format == "mathematica":
            return _mathematica(self._data())
        if format == "latex":
            rows = self._rows()
            body = [" & ".join(map(_latex, row)) + r" \\" for row in rows]
            table = [rf"\begin{{tabular}}{{{'l' * len(rows[0])}}}", *body, r"\end{tabular}"]
            return "\n\n".join(["\n".join(table), *map(_latex, self._sentences())])
        return repr(self)
