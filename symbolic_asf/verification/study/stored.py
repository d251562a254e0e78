"""The results of the study, kept in ``results.json`` because they take minutes to compute.

``python benchmarks/study_accuracy.py`` writes the file. The claim ``rule-of-use`` computes part of
it again, and the accuracy report presents it.
"""

from __future__ import annotations

import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from symbolic_asf.formulas.closed_forms import cells_of
from symbolic_asf.model.states import Sample
from symbolic_asf.verification.study.cases import Case, Thetas
from symbolic_asf.verification.study.scores import Score

FILE = Path(__file__).with_name("results.json")


class Group(NamedTuple):
    """The samples of one kind and size.

    Attributes:
        family: The kind of sample, such as "two alleles" or "simulated".
        size: The number of gametes.
        held_out: Whether the group was kept out of sight until the rule was fixed.
        thetas: The pairs (θA, θB) that occur.
        samples: How many samples there are. Each counts once for each of its pairs of rates.
        scores: The score of the rule at each order, from 0.
        cases: Every measurement, if they were made by particles. Exact ones are too many to keep.
    """

    family: str
    size: int
    held_out: bool
    thetas: list[Thetas]
    samples: int
    scores: list[Score]
    cases: list[Case]


class Curves(NamedTuple):
    """The error of each method against ρ, over the held-out samples of one family.

    Attributes:
        family: The kind of sample.
        multiples: Values of ρ over the least trusted ρ of order 2. Each stands for the values from
            itself up to its double.
        median: For each method, such as "order 2", the median relative error at each multiple.
        largest: Likewise the largest.
    """

    family: str
    multiples: list[float]
    median: dict[str, list[float]]
    largest: dict[str, list[float]]


class Study(NamedTuple):
    """All that is stored."""

    groups: list[Group]
    curves: list[Curves]

    def group(self, family: str, size: int) -> Group:
        """The group of this kind and size."""
        return next(x for x in self.groups if (x.family, x.size) == (family, size))


def _listed(case: Case) -> list[object]:
    sample = case.sample
    cells = [[*cell, count] for cell, count in cells_of(sample.c).items()]
    numbers = [[float(f"{x:.9g}") for x in row] for row in (case.ratios, case.rhos, case.logs)]
    errors = [float(f"{x:.2g}") for x in case.standard_errors]
    return [sample.a, sample.b, cells, case.thetas, case.model, *numbers, errors]


def _case(listed: list[Any]) -> Case:
    a, b, cells, thetas, *rest = listed
    c = np.zeros((len(a), len(b)), int)
    for i, j, count in cells:
        c[i, j] = count
    return Case(Sample(a, b, c), tuple(thetas), *rest)


def as_text(study: Study) -> str:
    """The file's content, with a line for each group and each family's curves."""
    groups = [x._asdict() | {"cases": list(map(_listed, x.cases))} for x in study.groups]
    sections = (
        ",\n".join(json.dumps(x, separators=(",", ":")) for x in rows)
        for rows in (groups, [x._asdict() for x in study.curves])
    )
    return '{{"groups":[\n{}\n],"curves":[\n{}\n]}}\n'.format(*sections)


@cache
def load() -> Study:
    """The stored study."""
    data = json.loads(FILE.read_bytes())
    groups = [
        Group(**x)._replace(
            thetas=list(map(tuple, x["thetas"])),
            scores=list(map(Score._make, x["scores"])),
            cases=list(map(_case, x["cases"])),
        )
        for x in data["groups"]
    ]
    return Study(groups, [Curves(**x) for x in data["curves"]])
