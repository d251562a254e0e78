"""verify and check: that they pass what is right, and catch what is wrong."""

import json
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest
import sympy
from helpers import THETAS, same

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample, theta_A, theta_B
from symbolic_asf.formulas.paper import first_orders
from symbolic_asf.verification.claims import sweep
from symbolic_asf.verification.outcomes import Outcome


def test_the_misprints_and_the_papers_own_check(command):
    """CI runs every claim through ``report --check``, which also pins each verdict and count."""
    misprints = "sigma-as-printed", "sigma-sum-as-printed", "5.16-as-printed"
    chosen = [x for id in (*misprints, "mathematica") for x in ("--claim", id)]
    status, out, _ = command("verify", "--format", "json", "--jobs", 1, *chosen)
    claims = {claim["id"]: claim for claim in json.loads(out)["claims"]}
    assert status == 0
    verdicts = {id: claim["verdict"] for id, claim in claims.items()}
    assert verdicts == dict.fromkeys(misprints, "known misprint") | {"mathematica": "holds"}
    assert {f"5.{number}" for number in range(1, 21)} <= {x.id for x in asf.claims()}
    assert claims["mathematica"]["cases"] == 34
    assert claims["sigma-as-printed"]["counterexample"]["state"] == {"a": [0], "b": [1], "c": [[2]]}


def test_a_failure_gives_status_1_and_the_smallest_counterexample(command, monkeypatch):
    right = first_orders.q1
    monkeypatch.setattr(
        first_orders, "q1", lambda s: right(s) + (s.counts.totals[2] > 1) * s.QA() * s.QB()
    )
    status, out, _ = command("verify", "--claim", "q1")
    assert status == 1
    assert "FAILS" in out and "at Sample(c=2): difference -1/((theta_A + 1)*(theta_B + 1))" in out
    status, out, _ = command("verify", "--claim", "q1", "--claim", "q0", "--format", "junit")
    suite = ElementTree.fromstring(out).find("testsuite")
    assert (status, suite.get("tests"), suite.get("failures")) == (1, "2", "1")
    assert "Sample(c=2)" in suite.find("testcase/failure").text


def test_listing_and_naming_claims(command):
    status, out, _ = command("verify", "--list")
    assert status == 0 and len(out.splitlines()) == len(asf.claims())
    status, _, error = command("verify", "--claim", "sigma-prof")
    assert status == 2 and "did you mean sigma-proof" in error
    with pytest.raises(asf.InputError):
        asf.verify([])


def test_the_papers_numerical_check_at_a_small_size():
    fully = sum((task() for task in sweep.fully_typed_tasks((4,))), Outcome())
    partly = sum((task() for task in sweep.partly_typed_tasks(3)), Outcome())
    # Multisets of 4 kinds of gamete, and of 8 kinds less the empty sample.
    assert (fully, partly) == (Outcome(cases=35), Outcome(cases=165 - 1))


def verdicts(verification):
    return [(x.id, x.cases, x.failures, x.verdict) for x in verification]


SOME = ["q1-proof", "q2-by-sizes", "5.16-as-printed"]


def test_local_processes_and_any_executor():
    expected = verdicts(asf.verify(SOME))
    assert verdicts(asf.verify(SOME, jobs=2)) == expected
    with ThreadPoolExecutor(2) as threads:
        assert verdicts(asf.verify(SOME, executor=threads)) == expected


@pytest.mark.xdist_group("dask")
def test_sweeps_on_a_dask_cluster(dask_client):
    executor = dask_client.get_executor()
    assert verdicts(asf.verify(SOME, executor=executor)) == verdicts(asf.verify(SOME))
    futures = [executor.submit(task) for task in sweep.fully_typed_tasks((4,))]
    assert sum((future.result() for future in futures), Outcome()) == Outcome(cases=35)
    remote = asf.check(lambda s: 0, 1, max_size=2, executor=executor)
    assert vars(remote) == vars(asf.check(lambda s: 0, 1, max_size=2))


def test_a_true_conjecture():
    result = asf.check(asf.q2, 2, max_size=3)
    assert result.holds and result.cases == len(asf.samples(3)) and result.counterexample is None
    assert "not a proof" in repr(result)


def test_a_false_conjecture():
    def printed(s):
        return asf.q2(Sample(*s.margins)) + asf.sigma(s, as_printed=True)

    result = asf.check(printed, 2, max_size=3)
    example = result.counterexample
    assert not result and example.state == Sample(b=1, c=2)
    assert example.expected == asf.q2(example.state)
    assert same(example.actual, printed(example.state))
    assert same(example.difference, theta_A * theta_B / (2 * (1 + theta_A)))


def test_conjectures_about_allele_counts():
    assert asf.check(asf.p1, 1, max_size=3)
    wrong = asf.check(lambda s: asf.p0(s), 1, max_size=3, states=AlleleCounts)
    assert isinstance(wrong.counterexample.state, AlleleCounts)


def test_a_conjecture_in_the_users_own_terms():
    x, y = sympy.symbols("theta_A theta_B", positive=True)

    def by_gamma(s):
        (A,), (B,) = s.margins
        return sympy.prod(
            sympy.gamma(n) * sympy.gamma(t + 1) / sympy.gamma(t + n)
            for n, t in ((A, x), (B, y))
            if n
        )

    assert asf.check(by_gamma, 0, where=lambda s: s.K == s.L == 1)
    assert asf.check(lambda s: asf.q1(s), 1, max_size=2, **THETAS)


def test_a_tiny_error_is_an_error():
    assert not asf.check(lambda s: asf.q0(s) + sympy.Rational(1, 10**200), 0, max_size=1)


@pytest.mark.parametrize("options", [{"max_size": 0}, {"where": lambda s: False}, {"states": []}])
def test_no_cases_is_an_error(options):
    with pytest.raises(asf.InputError, match="no state"):
        asf.check(asf.q0, 0, **options)


@pytest.mark.parametrize("value", [None, sympy.nan, sympy.Symbol("z"), sympy.sqrt(theta_A), "x"])
def test_a_value_that_cannot_be_compared_is_an_error(value):
    with pytest.raises(asf.InputError, match="cannot be compared"):
        asf.check(lambda s: value, 0, max_size=1)


def test_a_conjecture_in_terms_of_ewens_formula():
    def product_of_margins(s, theta_A, theta_B):
        return asf.ewens(s.margins[0], theta_A) * asf.ewens(s.margins[1], theta_B)

    assert asf.check(product_of_margins, 0, 3)
    with pytest.raises(asf.InputError, match="symbol theta, and may have only theta_A, theta_B"):
        asf.check(lambda s: asf.ewens([2]), 0, 2)
