"""The sample that several reports use as their worked example, and a formula's terms at it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import sympy

from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.formulas.closed_forms import ClosedForms
from symbolic_asf.formulas.paper.quantities import Notation, Terms, Value
from symbolic_asf.model.parameters import theta_A, theta_B
from symbolic_asf.model.states import Sample

EXAMPLE = Sample(c=[[2, 1], [0, 1]])


def term_values(
    terms_of: Callable[[Notation], Terms],
    sample: Sample,
    thetas: tuple[sympy.Expr | int, sympy.Expr | int] = (theta_A, theta_B),
) -> dict[str, sympy.Expr]:
    """Each named term of a closed form at a sample, relative to q0."""
    domain, rates = domain_of(*(sympy.S.One * theta for theta in thetas))
    forms = ClosedForms(domain, rates)

    def one(key: str, s: Notation) -> Value:
        return terms_of(s)[key]()

    keys = forms.unscaled(terms_of, sample)
    return {
        key: domain.to_sympy(forms.at(partial(one, key), sample) / forms.q0(sample)) for key in keys
    }
