"""Data that could be misread: a file and a DataFrame of the same table get the same rules."""

import io
import re
import shlex

import pandas as pd
import pytest
from helpers import ROOT

import symbolic_asf as asf
from symbolic_asf import Sample

pytestmark = pytest.mark.filterwarnings("error::symbolic_asf.InputWarning")
CASES = ROOT / "tests" / "cases"


def case(name):
    return (CASES / name).read_text()


def column(labels):
    """A table with these labels at one locus, and nothing doubtful at the other."""
    return "x\ty\n" + "".join(f"{x}\tb1\n" for x in [labels.split()[0], *labels.split()])


@pytest.fixture(params=["file", "DataFrame"])
def read(request, tmp_path):
    def from_file(text, count=None, **options):
        (tmp_path / "data").write_text(text)
        return asf.read_haplotypes(tmp_path / "data", count=count, header=True, **options)

    def from_frame(text, count=None, **options):
        frame = pd.read_csv(io.StringIO(text), sep="\t" if "\t" in text else ",", dtype=str)
        return Sample.from_haplotypes(frame, counts=count, **options)

    return from_file if request.param == "file" else from_frame


@pytest.mark.parametrize(
    "labels",
    [
        "6 7 9 9.3 10",
        "0 1 3 7",
        "0 7 9 12 17",
        "1 2 45 99 108",
        "A*01:01 A*24:09N A*02:01:01G A*24:102",
        "DRB3*01:01 DRB4*01:03 DRB5*01:01",
        "A1 A2 Aw19",
        "wt wt mut null2",
        "A a",
        "A B C C O",
        "A A AT del",
    ],
)
def test_clean_labels_get_no_warning(read, labels):
    assert len(set(labels.split())) == read(column(labels)).K


def test_clean_files_get_no_warning(read):
    assert read(case("many_alleles.csv")).n == 1000
    assert read((ROOT / "docs" / "haplotypes.csv").read_text().partition("\n")[2]).n == 60
    assert read("id,age,x,y\np,31,A,C\nq,52.5,A,C\nr,7,G,T\n", loci="x,y").n == 3


@pytest.mark.parametrize(
    ("text", "loci", "named", "expected"),
    [
        (
            case("repeats_with_zero.csv"),
            None,
            ["0"],
            Sample(a=[0, 1, 0], b=[1, 0, 0], c=[[2, 1, 0], [0, 1, 0], [0, 0, 1]]),
        ),
        (
            case("annotated_alleles.tsv"),
            "adk,gdh",
            ["LNF", "INF-3"],
            Sample(b=[0, 2], c=[[2, 0], [0, 1], [0, 1]]),
        ),
        (
            case("doubtful_alleles.tsv"),
            "adk,gdh",
            ["2?", "~1", "1,1"],
            Sample(b=[0, 1], c=[[2, 0], [0, 1]]),
        ),
        (column("1 2 999"), None, ["999"], Sample(b=[1], c=[[2], [1]])),
        (column("1 2 1.2E+05"), None, ["1.2E+05"], Sample(b=[1], c=[[2], [1]])),
        (column("A G 0"), None, ["0"], Sample(b=[1], c=[[2], [1]])),
        (column("A*01 A*02 B*07"), None, ["B*07"], Sample(b=[1], c=[[2], [1]])),
        (column("1 2 fail fail fail fail"), None, ["fail"], Sample(b=[4], c=[[2], [1]])),
    ],
)
def test_a_label_unlike_the_rest_is_named(read, text, loci, named, expected):
    with pytest.warns(asf.InputWarning, match=re.escape(f"missing={named}")):
        doubted = read(text, loci=loci)
    assert read(text, loci=loci, missing=named) == expected
    assert read(text, loci=loci, missing=[]) == doubted != expected


def test_naming_one_code_does_not_hide_another(read):
    with pytest.warns(asf.InputWarning, match=r"missing=\['LNF', 'INF-3'\]"):
        read(case("annotated_alleles.tsv"), loci="adk,gdh", missing="LNF")


def test_the_advice_works_when_it_is_pasted_into_a_shell(command):
    path = CASES / "doubtful_alleles.tsv"
    with pytest.warns(asf.InputWarning) as caught:
        asf.read_haplotypes(path, loci="adk,gdh")
    advice = re.search(r"--missing=\S+", str(caught[0].message))[0]
    status, _, account = command("fit", path, "--loci", "adk,gdh", *shlex.split(advice))
    assert status == 0 and "4 gametes" in account and "2 alleles at adk and 2 at gdh" in account


def test_two_spellings_are_named(read):
    with pytest.warns(asf.InputWarning) as caught:
        assert read(case("two_spellings.csv")).K == 6
    at_A, at_B = (str(x.message) for x in caught)
    assert "'01:01' and '1:01'" in at_A and "'24:02' and '24:02:00'" in at_A
    assert "'08:01' and '8:01'" in at_B
    with pytest.warns(asf.InputWarning, match=r"'A\*01:01' and 'A\*01:01:01'"):
        read(case("ambiguous_allele.csv"), missing="A*02:01/A*02:09")


def test_a_whole_number_in_scientific_notation_is_that_number(read):
    assert read(column("14 1.4E+01 1.500000000000000000e+01 15")) == Sample(c=[[3], [2]])


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        (case("ambiguous_allele.csv"), "is an ambiguous typing, which"),
        (column("14 15 #DIV/0!"), "'#DIV/0!' is a spreadsheet's error"),
    ],
)
def test_what_is_no_genotype_is_not_called_one(read, text, truth):
    with pytest.raises((asf.InputError, asf.InputWarning), match=f"{truth}.*missing=") as caught:
        read(text)
    assert "genotype" not in str(caught.value).partition(": ")[2]


@pytest.mark.parametrize("shares", [("0.49", "0.01"), ("49%", "1%"), ("48.5", "1.5")])
@pytest.mark.parametrize("count", [None, "HF"])
def test_frequencies_are_not_counts(read, shares, count):
    text = case("frequencies.csv").replace("0.49", shares[0]).replace("0.01", shares[1])
    with pytest.raises(asf.InputError, match="counts are needed: multiply"):
        read(text, loci="A,B", count=count)


@pytest.mark.parametrize(
    ("text", "count", "message"),
    [
        ("A,B,HF\n1,1,0.4\n2,2,0.3\n", None, "'HF' may hold frequencies"),
        ("A,B,C,HF\n1,1,1,0.4\n1,1,2,0.3\n2,2,2,0.3\n", None, "'HF' may hold frequencies"),
        ("A,B,HF\n1,1,60\n2,2,40\n", None, "'HF' says how many"),
        ("A,B,percent\n1,1,60\n2,2,40\n", "percent", "may hold percentages"),
        ("id,A,B\np,1,1\nq,1,2\nr,2,2\nGesamt,4,5\n", None, "may be a total"),
    ],
)
def test_rows_that_may_not_be_one_gamete_each(read, text, count, message):
    with pytest.warns(asf.InputWarning, match=message):
        read(text, loci="A,B", count=count)


def test_fractional_counts_have_a_way_forward(read):
    with pytest.raises(asf.InputError, match=r"'10\.6'.* round them"):
        read(case("fractional_counts.csv"))


def test_a_total_is_left_out(read):
    assert read(case("total_row.tsv"), loci="A,B") == Sample(c=[[2, 1], [0, 1]])
    assert read("group,A,B\nALL,1,1\nALL,1,1\nALL,2,2\n", loci="A,B").n == 3


@pytest.mark.parametrize("last", ["Total,2,3", "Mean,1.3,1.3"])
def test_a_summary_that_does_not_add_up_is_named(read, last):
    with pytest.raises((asf.InputError, asf.InputWarning), match="may sum up others"):
        read(f"id,A,B\np,1,1\nq,1,1\nr,2,2\n{last}\n", loci="A,B")


def test_a_column_of_joined_loci(read):
    expected, text = Sample(c=[[2, 0], [1, 2], [0, 1]]), case("id_and_haplotype.csv")
    assert read(text) == read(text, loci="haplotype") == read(text, loci="A,B") == expected
    assert read(text, loci="B,A").alleles_A == ("B*08:01", "B*07:02")
    assert read("h,count\n1~1,3\n1~?,2\n?,1\n") == Sample(a=2, c=3)
    assert read("A~C~B\n1~5~1\n1~6~1\n2~5~1\n", loci="A,B") == Sample(c=[[2], [1]])


def test_two_joined_columns(read):
    text, both = case("two_haplotypes_a_row.csv"), Sample(c=[[3, 0], [1, 3], [0, 1]])
    assert read(text, loci="hap1,hap2") == read(text, loci="A,B") == both
    assert read(text, loci="hap1") == Sample(c=[[3, 0], [0, 1]])
    assert read("x,y\n" + "A*01~B*08,DR*03~DQ*02\n" * 2) == Sample(c=2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (case("two_haplotypes_a_row.csv"), "two columns of whole haplotypes.*hap1,hap2"),
        ("x,y\n1~1,1~2\n2~1,1~1\n", "give each haplotype a row"),
        ("h\nA*01~C*07~B*08\n", "joins the loci A, C, B"),
        ("h,x\nA*01~B*08,DRB1*03\n", "x may be another locus"),
        ("h\n1~1\n1~2\n2\n", "'2' does not join 2 loci"),
    ],
)
def test_joined_loci_that_are_ambiguous_are_refused(read, text, message):
    with pytest.raises(asf.InputError, match=message):
        read(text)


def test_individuals_are_not_a_locus(read):
    with pytest.warns(asf.InputWarning, match="'id' is read as a locus"):
        read("id,haplotype\np1,A1-B8\np1,A2-B7\np2,A1-B8\n")


@pytest.mark.parametrize("cell", ["NA", "-", "<0.001", "rare", "0.001*"])
def test_one_cell_that_is_no_number_does_not_hide_frequencies(read, cell):
    with pytest.raises(asf.InputError, match="'HF' holds frequencies"):
        read(f"A,B,HF\n1,1,0.49\n2,2,0.49\n2,1,0.02\n1,2,{cell}\n", loci="A,B")


@pytest.mark.parametrize("cells", [("49 (49.0)", "49 (49.0)", "2 (2.0)"), ("49", "NA", "-")])
def test_annotated_or_missing_cells_do_not_hide_counts(read, cells):
    with pytest.warns(asf.InputWarning, match="says how many"):
        read("A,B,n (%)\n1,1,{}\n2,2,{}\n2,1,{}\n".format(*cells), loci="A,B")


@pytest.mark.parametrize(
    "cells", ["p q 7", "NA NA -", "0 1 NA", "2020-01-05 2021-03-04 NA", "S1(a) S5(b) S9"]
)
def test_a_column_of_text_is_not_taken_for_counts(read, cells):
    assert read("A,B,note\n1,1,{}\n2,2,{}\n2,1,{}\n".format(*cells.split()), loci="A,B").n == 3


@pytest.mark.parametrize(
    "labels",
    [
        "0101 01:01",
        "101 01:01",
        "A*0101 A*01:01:01",
        "A*01:01:01 A*01:01:01G",
        "A*01:01 A*01:01g",
        "A*01:01g A*01:01:02",
    ],
)
def test_a_shorter_way_to_write_an_allele_is_named(read, labels):
    with pytest.warns(asf.InputWarning, match=re.escape("{!r} and {!r}".format(*labels.split()))):
        assert read(column(labels)).K == 2


@pytest.mark.parametrize("labels", ["01:101 11:01", "1:250A 1:250G", "01:01 11", "A*01:01 A*0102"])
def test_different_alleles_are_not_called_two_spellings(read, labels):
    assert read(column(labels)).K == 2
