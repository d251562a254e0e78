"""The stored study of the rule of use is current, and its claim notices when it is not."""

import pytest

from symbolic_asf.formulas import approximation, rule_of_use
from symbolic_asf.verification.claims import rule_of_use as claim
from symbolic_asf.verification.study import cases, scores, stored

STUDY = stored.load()
CASE = STUDY.group("linked", 20).cases[2]


def test_the_stored_scores_are_those_of_todays_rule():
    groups = [group for group in STUDY.groups if group.cases]
    assert len(groups) == 13
    for group in groups:
        assert not claim.same_scores(group, group.cases).failures


def test_no_bad_value_is_missed_and_no_size_is_on_both_sides():
    assert all(x.bad and not x.missed for group in STUDY.groups for x in group.scores)
    assert len({(group.family, group.size) for group in STUDY.groups}) == len(STUDY.groups)


def test_the_file_is_written_as_it_is_read():
    assert stored.as_text(STUDY) == stored.FILE.read_text()


def test_a_score_counts_each_kind_of_value():
    least = scores.threshold(CASE, 0)
    rhos = [least * x for x in (0.2, 0.4, 0.8, 1.1, 2, 4)]
    logs = [1, 0.05, 0.001, 0.2, 0.11, 0]  # q0 is wrong by 63%, 4.9%, 0.1%, 18%, 10.4% and 0
    case = CASE._replace(rhos=rhos, logs=logs, standard_errors=[0.002] * 6)
    assert scores.score([case], 0) == (3, 2, 3, 2, 2, 1, 1, 0.1813)


@pytest.mark.parametrize("factor", [1, 0.3, 3])
def test_the_claim_notices_another_rule(factor, monkeypatch):
    right = rule_of_use._crossing
    monkeypatch.setattr(rule_of_use, "_crossing", lambda *numbers: factor * right(*numbers))
    group = STUDY.group("small", 2)
    samples = claim.fully_typed(2, 2)
    found = [x for pair in group.thetas for x in cases.by_recursion(samples, pair, "infinite")]
    assert bool(claim.same_scores(group, found).failures) == (factor != 1)


@pytest.mark.parametrize("factor", [1, 0, 100])
def test_the_claim_notices_a_warning_that_leaves_the_rule(factor, monkeypatch):
    right = approximation.trusted_from
    monkeypatch.setattr(approximation, "trusted_from", lambda *given: factor * right(*given))
    assert bool(claim.warned_where_scored(CASE, 2).failures) == (factor != 1)


def test_the_claim_notices_a_wrong_stored_value():
    assert not claim.estimated_again(CASE).failures
    assert claim.estimated_again(CASE._replace(logs=[x + 0.2 for x in CASE.logs])).failures
