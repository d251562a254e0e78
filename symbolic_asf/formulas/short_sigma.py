"""The paper's σ, the part of q2 that needs linked gametes, as six products of brackets.

The Appendix has 19 sums for σ. This short form is written out here as a statement, which the claim
``short-sigma-proof`` hands to the kernel. ``derivation.brackets`` defines the brackets. The sums
are over ordered choices of gametes, so a pair counts twice and a triple six times.
"""

from flint import fmpq

from symbolic_asf.formulas.diagrams import ONE, THETAS, Block, Combination, Diagram, Graph

_PLAIN, _STARRED = Block(), Block(mutated=True)


def _shared(gametes: int, at_A: Block = _PLAIN, at_B: Block = _PLAIN) -> Diagram:
    return Diagram(0, Graph((at_A,), (at_B,), ((0, 0),) * gametes))


_TWO_PAIRS = Diagram(0, Graph((_PLAIN,) * 2, (_PLAIN,) * 2, ((0, 0), (0, 0), (1, 1), (1, 1))))
TERMS: Combination = {
    _shared(1, _STARRED, _STARRED): 2 * ONE,
    _shared(2): (3 - THETAS[0] - THETAS[1]) / 2,
    _shared(2, at_B=_STARRED): -fmpq(3, 2) * ONE / 2,
    _shared(2, at_A=_STARRED): -fmpq(3, 2) * ONE / 2,
    _shared(3): 2 * ONE / 6,
    _TWO_PAIRS: ONE / 8,
}
