"""The two-locus formulas up to order 3, kept in ``derived.json`` so that a first call is quick.

For each order the file has the diagrams of the formula, those of its recursion at c = 0, and a
program that evaluates the formula quickly. Nothing in it is written by hand.
``verify`` derives them again and compares. ``python -m symbolic_asf.derivation`` writes the file.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from flint import fmpq

from symbolic_asf.formulas.diagrams import RING, Block, Combination, Diagram, Graph
from symbolic_asf.formulas.evaluation.coefficient import Coefficient
from symbolic_asf.formulas.evaluation.contraction import Program

FILE = Path(__file__).with_name("derived.json")
HIGHEST_ORDER = 3


def _listed(terms: Combination) -> list[list[object]]:
    return [
        [base, *graph, [[*map(int, powers), int(x.p), int(x.q)] for powers, x in y.terms()]]
        for (base, graph), y in terms.items()
    ]


def as_text(coefficients: Sequence[Coefficient]) -> str:
    """The file's content: a line for each order."""
    lines = (
        json.dumps(
            [_listed(x.terms), _listed(x.relations.get(x.order, {})), x.program],
            separators=(",", ":"),
        )
        for x in coefficients
    )
    return "[\n" + ",\n".join(lines) + "\n]\n"


def _combination(listed: list[list]) -> Combination:
    def blocks(pairs: list[list]) -> tuple[Block, ...]:
        return tuple(map(Block._make, pairs))

    return {
        Diagram(
            base, Graph(blocks(rows), blocks(columns), tuple(map(tuple, edges)))
        ): RING.from_dict({tuple(term[:-2]): fmpq(*term[-2:]) for term in terms})
        for base, rows, columns, edges, terms in listed
    }


@cache
def _lines() -> list[list]:
    return list(json.loads(FILE.read_bytes()))


@cache
def coefficient(order: int) -> Coefficient:
    """q_order."""
    terms, relation, program = _lines()[order]
    relations = dict(coefficient(order - 1).relations if order else {})
    if relation:
        relations[order] = _combination(relation)
    return Coefficient(order, _combination(terms), relations, Program.from_lists(*program))
