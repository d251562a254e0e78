"""The claims that are proved for every sample size."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from symbolic_asf.verification.claims.base import Claim, Evidence
from symbolic_asf.verification.proofs import allele_numbers, obligations
from symbolic_asf.verification.proofs.obligations import Obligation
from symbolic_asf.verification.proofs.prover import prove


def _proof(
    id: str,
    where: str,
    statement: str,
    needed: Callable[[], list[Obligation]],
    alleles: int | None = None,
) -> Claim:
    scope = "any K and L and all counts; the cases are sums that cancel in a normal form"
    if alleles:
        scope = f"K and L at most {alleles} and all counts; the cases are those of the split"

    def tasks(_: int) -> list:
        return [partial(_prove_one, needed, position, alleles) for position in range(len(needed()))]

    return Claim(id, where, statement, scope, tasks, evidence=Evidence.PROVED)


def _prove_one(
    needed: Callable[[], list[Obligation]], position: int, alleles: int | None
) -> object:
    return prove(needed()[position], alleles)


def _allele_proof(order: int, where: str, statement: str) -> Claim:
    scope = "all a, b, c, k and l; the cases are those of the split"
    task = partial(allele_numbers.prove_order, order)
    return Claim(
        f"p{order}-proof", where, statement, scope, lambda _: [task], evidence=Evidence.PROVED
    )


_ALL = "q0, q1, sigma and (3.7)"
CLAIMS = [
    _proof(
        "ewens-proof", "(2.3)", "Ewens' formula solves the one-locus recursion", obligations.ewens
    ),
    _proof("one-allele-proof", "Section 3", f"{_ALL}, for K = L = 1", obligations.all_orders, 1),
    _proof("two-allele-proof", "Section 3", f"{_ALL}, for K, L <= 2", obligations.all_orders, 2),
    _proof("q0-proof", "Prop 3.1", "q0, for any K and L", obligations.zeroth_order),
    _proof("q1-proof", "Thm 3.1, Lemma 3.1", "q1, for any K and L", obligations.first_order),
    _proof(
        "sigma-proof",
        "Thm 3.2, Appendix",
        "corrected sigma, for any K and L",
        obligations.second_order,
    ),
    _proof(
        "source-proof",
        "Thm 3.2, (3.7)",
        "(3.7) and its source term, for any K and L",
        obligations.unlinked_part,
    ),
    _allele_proof(0, "Prop 4.1", "p0, for all a, b, c, k and l"),
    _allele_proof(1, "Prop 4.2, Lemma 4.1", "p1, for all a, b, c, k and l"),
]
