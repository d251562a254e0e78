"""Samples from data: labels, counts and labelled tables."""

import pickle
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import symbolic_asf as asf
from symbolic_asf import Sample
from symbolic_asf.errors import InputWarning

pytestmark = pytest.mark.filterwarnings("error")
PARTLY_TYPED, TWO_ALLELES = Sample(a=1, c=1), Sample(c=[[1, 1]])
X, Y = pd.Series(list("AAAGG")), pd.Series(list("CCTTT"))


def beside_zero(label, **options):
    return Sample.from_haplotypes([("0", "0"), ("0", label)], **options)


@pytest.mark.parametrize(
    "label", ["", " ", "?", " ? ", "nan", "NaN", b"?", None, np.float32("nan"), pd.NA, pd.NaT]
)
def test_not_typed(label):
    assert beside_zero(label) == beside_zero(label, missing="N") == PARTLY_TYPED


@pytest.mark.parametrize(
    "label", [" 0", "0\xa0", "\ufeff0", "0\r\n", 0, 0.0, "0.0", "0.0E+00", b"0"]
)
def test_one_allele_however_it_is_stored(label):
    assert beside_zero(label) == Sample(c=2)


@pytest.mark.parametrize("labels", [("A", "a"), ("1.1", "1.10"), ("1.1", "1.01"), ("A+", "A-")])
def test_distinct_alleles(labels):
    assert Sample.from_haplotypes([("x", label) for label in labels]) == TWO_ALLELES


@pytest.mark.parametrize("labels", [("01", "1"), ("A 1", "A1"), ("a1", "A1")])
def test_two_spellings_stay_two_alleles_with_a_warning(labels):
    with pytest.warns(InputWarning, match="written in two ways"):
        assert Sample.from_haplotypes([("x", label) for label in labels]) == TWO_ALLELES


@pytest.mark.parametrize("code", ["NA", "N", "n/a", "-", ".", "****", "./.", -1, "-9"])
def test_a_doubtful_code_is_an_allele_until_it_is_named(code):
    with pytest.warns(InputWarning, match="missing=") as caught:
        assert beside_zero(code) == TWO_ALLELES
    (warning,) = caught
    assert repr(str(code)) in str(warning.message) and warning.filename == __file__
    assert beside_zero(code, missing=code) == beside_zero(code, missing=[code]) == PARTLY_TYPED
    assert beside_zero(code, missing=[]) == beside_zero(code, missing="") == TWO_ALLELES


def test_a_code_matches_whatever_type_the_column_has():
    for label, code in [(-9.0, "-9"), ("-9.0", -9), ("-9", {-9}), (" NA", "NA ")]:
        assert beside_zero(label, missing=code) == PARTLY_TYPED
    assert Sample.from_haplotypes([(1, 1), (1, 0)], missing=0) == PARTLY_TYPED


@pytest.mark.parametrize("label", ["0|1", "A/G"])
def test_a_genotype(label):
    with pytest.warns(InputWarning, match="genotype"):
        assert beside_zero(label, missing=[]) == TWO_ALLELES


def test_counts_repeat_the_pairs():
    frame = pd.DataFrame({"x": list("TAAGA"), "y": list("CCT?C"), "count": [0, 3, 1, 2, 1]})
    expected = Sample(a=[0, 2], c=[[4, 1], [0, 0]])
    for counts in (frame["count"], frame["count"].sort_values(), [0, 3.0, 1, 2, 1]):
        assert Sample.from_haplotypes(frame[["x", "y"]], counts=counts) == expected
    counter = Counter(zip(X, Y, strict=True))
    assert Sample.from_haplotypes(counter.keys(), counts=counter.values()).c == ((2, 1), (0, 2))


@pytest.mark.parametrize(
    "haplotypes",
    [
        pd.DataFrame({"haplotype": [10, 11], "count": [1, 1]}),
        pd.DataFrame({"n": [5, 3], "haplotype": ["AC", "GT"]}),
        (X + Y).value_counts().reset_index(),
        [("AC", 5), ("GT", 3)],
        np.array([("AC", 5), ("GT", 3), ("AT", 1)]),
    ],
)
def test_a_column_of_counts(haplotypes):
    with pytest.warns(InputWarning, match="counts="):
        Sample.from_haplotypes(haplotypes)
    assert Sample.from_haplotypes(haplotypes, counts=[1] * len(haplotypes)).n == len(haplotypes)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: beside_zero("1", counts=[1]), "1 entries"),
        (lambda: beside_zero("1", counts=[0.5, 0.5]), "whole number"),
        (lambda: beside_zero("1", counts=[1, -1]), "negative"),
        (lambda: beside_zero("1", counts="count"), "each haplotype"),
        (lambda: beside_zero("?", alleles_B=["0", "?"]), "not typed"),
        (lambda: Sample.from_haplotypes([("A", "C", 5)]), "counts="),
        (lambda: Sample.from_haplotypes([(("A", "C"), 5)]), "counts="),
        (lambda: Sample.from_haplotypes(Counter([("A", "C")])), "counts="),
        (lambda: Sample(c=pd.crosstab(X, Y, margins=True)), "margins"),
        (lambda: Sample(c=pd.crosstab(X, Y, margins=True).iloc[:-1]), "margins"),
        (lambda: Sample(c=pd.crosstab(X[:2], Y[:2], margins=True)), "margins"),
        (lambda: asf.ewens(pd.crosstab(X, Y, margins=True)["All"]), "margins"),
        (lambda: Sample(c=pd.crosstab(X, Y.replace("T", "?"))), "not typed"),
    ],
)
def test_refused(make, cause):
    with pytest.raises(asf.InputError, match=cause):
        make()


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (pd.crosstab(X, Y, margins=True, margins_name="Gesamt"), "margins"),
        (pd.crosstab(X, Y.replace("T", "NA")), "'NA'"),
        (pd.crosstab(X, Y.replace("T", "C ")), "twice"),
        (pd.crosstab(X, Y.replace("T", "C/T")), "genotype"),
        (pd.DataFrame({"x": [0, 1], "y": [0, 1], "count": [5, 3]}), "counts="),
    ],
)
def test_a_doubtful_table(table, cause):
    with pytest.warns(InputWarning, match=cause):
        assert Sample(c=table) == Sample(c=table.to_numpy())


def test_an_honest_table_gets_no_warning():
    assert Sample(c=pd.crosstab(X, Y)).c == ((2, 1), (0, 2))
    assert Sample(c=pd.DataFrame([[3, 3], [3, 3]], ["A", "G"], ["A", "G"])).n == 12


def test_the_columns_of_a_dataframe_are_chosen_as_those_of_a_file_are():
    frame = pd.DataFrame({"id": list("pqr"), "x": list("AAG"), "y": list("CTT"), "n": [2, 1, 2]})
    expected = Sample(c=[[2, 1], [0, 2]])
    assert Sample.from_haplotypes(frame, loci=["x", "y"], counts="n") == expected
    assert Sample.from_haplotypes(frame.iloc[:, 1:].rename(columns={"n": "Count"})) == expected
    numbered = pd.DataFrame(frame.to_numpy())
    assert Sample.from_haplotypes(numbered, loci=[1, 2], counts=numbered[3]) == expected
    assert Sample.from_haplotypes(X + "~" + Y) == expected
    with pytest.raises(asf.InputError, match=r"id, x, y, n: .* loci=.* counts="):
        Sample.from_haplotypes(frame)


def test_labels_are_shown_and_change_nothing_else():
    labelled = Sample.from_haplotypes([("A2", "B7"), ("A1", "B7"), ("A1", "B8"), ("A1", None)])
    bare = Sample(a=[0, 1], c=[[1, 0], [1, 1]])
    assert (labelled.alleles_A, labelled.alleles_B) == (("A2", "A1"), ("B7", "B8"))
    assert "<tr><th>A1</th><td>1</td><td>1</td><td>1</td></tr>" in labelled._repr_html_()
    assert bare.alleles_A is bare._repr_html_() is None
    for view in (hash, repr, vars, pickle.dumps, lambda x: asf.export(x, "json")):
        assert view(labelled) == view(bare)
    assert labelled == bare == pickle.loads(pickle.dumps(labelled))


def test_labels_follow_their_alleles():
    sample = Sample.from_haplotypes([("u", "x"), ("w", "x")], alleles_A="wvu")
    assert (sample.alleles_A, sample.observed().alleles_A) == (tuple("wvu"), tuple("wu"))
    assert Sample(c=pd.crosstab(X, Y)).alleles_B == ("C", "T")


def test_labels_stay_text():
    shown = Sample.from_haplotypes([("<b>&", "$x$")])._repr_html_()
    assert "&lt;b&gt;&amp;" in shown and "<b>" not in shown and "$x$" not in shown
