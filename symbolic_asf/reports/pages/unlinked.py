"""q2(a, b, 0) in |a||b| steps, and as an explicit double sum."""

from __future__ import annotations

import sympy

from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.formulas import unlinked
from symbolic_asf.formulas.evaluator import ClosedForms
from symbolic_asf.formulas.unlinked_reference import by_recursion
from symbolic_asf.model.parameters import theta_A, theta_B
from symbolic_asf.model.states import Sample
from symbolic_asf.reports.document import Block, Display, Heading, Page, Table
from symbolic_asf.reports.layout import confirm_equal, equation, equations, evidence
from symbolic_asf.verification.results import Verification

_a, _j, _k, _m, _theta = sympy.symbols(r"a j k m \theta")
_RATE = _m * (_m + _theta - 1)
# The weight of h(k) in φ_m.
_WEIGHT = (
    (-1) ** (_m - _k)
    * (_theta + 2 * _m - 1)
    * sympy.rf(_theta + _k, _m - 1)
    * sympy.ff(_a, _m)
    / (sympy.factorial(_k) * sympy.factorial(_m - _k) * sympy.rf(_theta + _a, _m))
)
_CHECKED_SIZES = range(2, 7)


def _weight(a: int, m: int, k: int) -> sympy.Expr:
    return _WEIGHT.subs({_a: a, _m: m, _k: k})


def _confirm_weights() -> None:
    """The closed form against the partial fractions of the death process's Laplace transform."""
    for a in _CHECKED_SIZES:
        x = {m: _RATE.subs(_m, m) for m in range(2, a + 1)}
        for m in x:
            for k in range(2, m + 1):
                passed = sympy.Mul(*(x[j] for j in range(k + 1, a + 1)))
                gaps = sympy.Mul(*(sympy.factor(x[j] - x[m]) for j in range(k, a + 1) if j != m))
                confirm_equal(_weight(a, m, k) * gaps / passed, 1, "the weights of the double sum")


def _example() -> list[Block]:
    a, b = (3, 1), (2, 1)
    domain, thetas = domain_of(theta_A, theta_B)
    A, B = map(unlinked.Thinning, (a, b), thetas)
    rows = []
    for locus, thinning, theta in (("A", A, theta_A), ("B", B, theta_B)):
        forcing, modes = (
            list(map(domain.to_sympy, x)) for x in (thinning.forcing, thinning.modes())
        )
        for m, S, h, phi in zip(thinning.sizes, thinning.singletons, forcing, modes, strict=True):
            weights = [_weight(thinning.size, m, k).subs(_theta, theta) for k in range(2, m + 1)]
            confirm_equal(sum(x * y for x, y in zip(weights, forcing, strict=False)), phi, "a mode")
            rows.append(
                (
                    locus,
                    str(m),
                    f"${S}$",
                    f"${sympy.latex(sympy.expand(h), fold_short_frac=True)}$",
                    rf"$\displaystyle \vphantom{{\Bigg(}} {sympy.latex(phi)}$",
                )
            )
    numbers, rates = domain_of(sympy.Integer(1), sympy.Integer(2))
    forms, loci = ClosedForms(numbers, rates), list(map(unlinked.Thinning, (a, b), rates))
    direct = by_recursion(forms)(a, b) / forms.q0(Sample(a, b))
    values = [
        numbers.to_sympy(x)
        for x in (unlinked.by_sizes(*loci), unlinked.by_double_sum(*loci), direct)
    ]
    for value in values:
        confirm_equal(value, values[-1], "the example of q2(a, b, 0)")
    names = r"\text{by sizes}", r"\text{by the double sum}", r"\text{by (3.7)}"
    return [
        Heading("Worked example"),
        rf"For $\mathbf{{a}} = {a}$ and $\mathbf{{b}} = {b}$:",
        Table(("Locus", "$m$", "$S(m)$", "$h(m)$", r"$\varphi_m$ or $\psi_m$"), rows),
        r"At $\theta_A = 1$ and $\theta_B = 2$, the three routes to $r(4, 3)$ give",
        equations(zip(names, values, strict=True)),
    ]


def page(verification: Verification) -> Page:
    """The report."""
    _confirm_weights()
    weight = sympy.latex(_WEIGHT).replace(r"\left(-1\right)", "(-1)").replace("- k + m", "m - k")
    blocks: list[Block] = [
        Heading("Statement"),
        r"""The paper leaves $q_2(\mathbf{a}, \mathbf{b}, \mathbf{0})$ to the recursion (3.7),
        which visits $\prod (a_i + 1) \prod (b_j + 1)$ states. It equals $Q^A Q^B r(a, b)$, where
        $r$ can be found in $ab$ steps or written as an explicit double sum. At locus A, with
        $\theta = \theta_A$, define""",
        Display(
            [
                f"x_m &= {sympy.latex(_RATE)}",
                r"S_A(m) &= \sum_i a_i \binom{a - a_i}{m - 1} \Big/ \binom{a}{m}",
                r"h_A(m) &= m \theta - (\theta + m - 1) S_A(m)",
            ]
        ),
        """and define $y_n$, $S_B$ and $h_B$ likewise at locus B. Then $r(m, n) = 0$ if $m < 2$ or
        $n < 2$, and otherwise""",
        equation("(x_m + y_n) r(m, n)", ["x_m r(m - 1, n)", "y_n r(m, n - 1)", "4 h_A(m) h_B(n)"]),
        Heading("From (3.7) to sizes"),
        r"""**1. Each step removes a random gamete.** Divide (3.7) by $Q^A Q^B$. By Ewens' formula,
        the coefficient of the state without a copy of allele $i$ becomes $a_i (\theta + a - 1)$,
        whether or not $i$ is a singleton. That is $x_a$ times $a_i / a$, the chance that a
        uniformly chosen gamete carries $i$.""",
        r"""**2. Average over subsamples.** So the quotient is the mean of a sum along a random
        path, on which the two loci lose gametes independently. At sizes $m$ and $n$ the two
        subsamples are uniform and independent. The last term of (3.7) is a product of one factor
        for each locus, and each factor is linear in the number of singletons. Its mean is
        therefore $4 h_A(m) h_B(n)$, because $S_A(m)$ is the expected number of singletons among
        $m$ gametes. As $h(1) = 0$, nothing is added once a size is below 2.""",
        Heading("The double sum"),
        r"""**3. Two death processes.** Let $M_t$ start at $a$ and fall by one at rate $x_m$. Let
        $N_t$ start at $b$ and fall at rate $y_n$, independently. The recursion for $r$ is the
        first-step equation of""",
        equation(
            "r(a, b)",
            r"4 \int_0^\infty \mathbb{E}\left[h_A(M_t)\right] \mathbb{E}\left[h_B(N_t)\right] dt",
        ),
        r"""**4. Expand in exponentials.** The Laplace transform of $\mathbb{P}(M_t = k)$ is
        $x_{k+1} \cdots x_a$ over the product of $s + x_j$ for $j = k, \ldots, a$. Take its partial
        fractions, using $x_j - x_m = """
        + sympy.latex(sympy.factor(_RATE.subs(_m, _j) - _RATE))
        + r"""$. This gives $\mathbb{E}[h_A(M_t)] = \sum_m \varphi_m e^{-x_m t}$, with""",
        equation(r"\varphi_m", rf"\sum_{{k=2}}^{{m}} {weight} h_A(k)"),
        rf"""Here a superscript in brackets is a rising factorial and a subscript is a falling one.
        The weights were checked against the partial fractions, symbolically in $\theta$, for $a
        \le {_CHECKED_SIZES[-1]}$.""",
        r"**5. Integrate.** With $\psi_n$ the same coefficients at locus B,",
        equation(
            r"q_2(\mathbf{a}, \mathbf{b}, \mathbf{0})",
            r"4 Q^A Q^B \sum_{m=2}^{a} \sum_{n=2}^{b} \frac{\varphi_m \psi_n}{x_m + y_n}",
        ),
        *_example(),
        *evidence(verification, ["q2-by-sizes", "q2-double-sum", "source-proof"]),
        """Steps 1 to 5 hold for every size, but it is only the listed cases that a machine has
        checked.""",
    ]
    return Page("q2-unlinked", "Solving the recursion for $q_2$ at $c = 0$", blocks)
