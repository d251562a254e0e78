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
        "0 4 9 12 17",
        "GSTM1*0 GSTM1*1",
        "1 2 9",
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


def test_frequencies_of_three_loci_are_not_counts(read):
    with pytest.raises(asf.InputError, match="counts are needed: multiply"):
        read("A,B,C,HF\n1,1,1,0.4\n1,1,2,0.3\n2,2,2,0.3\n", loci="A,B")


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


@pytest.mark.parametrize("last", ["Total,2,3", "Mean,1.3,1.3", "Median,1,1"])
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


@pytest.mark.parametrize(
    ("cell", "loci"),
    [
        ("A*01~B*08+A*02~B*07", "A,B"),
        ("A*01~B*08~A*02~B*07", "A,B"),
        ("01:01~08:01+02:01~07:02", "h[1],h[3]"),
    ],
)
def test_two_haplotypes_in_one_cell_are_refused(read, cell, loci):
    with pytest.raises(asf.InputError, match="two haplotypes a row of its own"):
        read(f"h\n{cell}\n{cell}\n", loci=loci)


@pytest.mark.parametrize("headings", ["hap1,hap2", "Maternal,Paternal", "haplotype A,haplotype B"])
def test_the_two_haplotypes_of_an_individual_are_not_two_loci(read, headings):
    with pytest.warns(asf.InputWarning, match="an individual's haplotypes"):
        read(f"{headings}\nAC,GT\nAC,GT\nGC,AT\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("h,EUR\nA*1~C*1~B*8,20\nA*1~C*2~B*8,4\nA*2~C*2~B*7,15\n", "'EUR' says how many"),
        ("A,B,C,cases\nA,C,G,30\nA,C,T,7\nG,T,G,25\nG,T,T,2\n", "'cases' says how many"),
        ("A,B,C,cases\n0,1,0,30\n0,1,1,7\n1,0,0,25\n1,0,1,2\n", "'cases' says how many"),
        ("A,B,C,EUR\nA,C,G,.12\nA,C,T,.01\nG,T,G,.08\nG,T,T,.06\n", "may hold frequencies"),
        ("pop,A,B,x\nP,A,C,9\nP,G,T,20\nP,G,C,3\nQ,A,C,4\nQ,G,T,7\n", "'x' says how many"),
        ("A,B,pop,x\n14,24,P,31\n15,23,P,5\n14,24,Q,8\n15,21,Q,40\n", "'x' says how many"),
    ],
    ids=["joined", "bases", "bits", "frequencies", "populations", "repeat numbers"],
)
def test_counts_beside_rows_that_differ_only_elsewhere_are_named(read, text, message):
    with pytest.warns(asf.InputWarning, match=message):
        read(text, loci="A,B")


@pytest.mark.parametrize(
    "text",
    [
        "id,A,B,C,x\np,A,C,G,30\nq,A,C,T,47\nr,G,T,G,25\ns,G,T,T,62\n",
        "A,B,C,x\nA,C,G,30\nA,C,G,47\nG,T,G,25\nG,T,T,62\n",
        "A,B,C,age\nA,C,G,30\nA,C,T,47\nG,T,G,25\nG,T,T,62\n",
        "A,B,C,D\n13,22,9,30\n13,22,10,28\n14,23,9,31\n15,24,10,29\n",
    ],
    ids=["individuals", "a row repeats", "a covariate", "repeat numbers"],
)
def test_numbers_beside_individuals_are_not_taken_for_counts(read, text):
    assert read(text, loci="A,B").n == 4


@pytest.mark.parametrize("headings", ["hap1_A,hap1_B,hap2_A,hap2_B", "A_mat,B_mat,A_pat,B_pat"])
def test_an_unread_second_haplotype_is_named(read, headings):
    with pytest.warns(asf.InputWarning, match="two columns for each locus"):
        read(headings + "\nA,C,G,T\nA,C,G,T\nG,C,A,T\n", loci=headings.split(",")[:2])


def test_a_prefix_is_another_spelling_and_not_a_failed_typing(read):
    with pytest.warns(asf.InputWarning, match="write them alike"):
        read(column("A*01:01 A*02:01 HLA-A*01:01"))


def test_an_unknown_base_is_named_but_an_amino_acid_is_not(read):
    with pytest.warns(asf.InputWarning, match="unlike the other labels.*'X'"):
        read(column("A G X"))
    assert read(column("A T V")).K == 3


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


def two_columns(at_A, at_B, headings="x\ty"):
    """A table with every pairing of these labels, twice."""
    rows = [f"{x}\t{y}\n" for x in at_A.split() for y in at_B.split()]
    return f"{headings}\n" + "".join(rows * 2)


@pytest.mark.parametrize(
    ("at_A", "at_B", "code"),
    [
        ("8 12 15 22 31 40 0", "b1", "0"),
        ("9.3 22.2 0", "b1", "0"),
        ("8 15 40 99", "b1", "99"),
        ("1 2 5 47 112 0", "b1", "0"),
        ("1 3 1 3 1 3 0", "2 4", "0"),
        ("0 1 9", "b1", "9"),
        ("01:01 02:01 0", "b1", "0"),
        ("01:01 02:01 00:00", "b1", "00:00"),
        ("A*01:01 A*02:01 A*00:00", "b1", "A*00:00"),
        ("02:01 24:02 0.042361111", "b1", "0.042361111"),
    ],
)
def test_a_number_outside_the_numbering_is_named(read, at_A, at_B, code):
    text = two_columns(at_A, at_B)
    with pytest.warns(asf.InputWarning, match=re.escape(f"missing={[code]}")):
        read(text)
    assert set(read(text, missing=code).alleles_A) == set(at_A.split()) - {code}


@pytest.mark.parametrize(
    "cells", ["30 12 NA 1", "30 12 ? 1", "30 12 <5 6", "0.5 0.3 NA 0.1", "50% 30% 10% 10%"]
)
def test_a_locus_that_looks_counted_is_named_whatever_one_cell_holds(read, recwarn, cells):
    read("hap,seen\nA1-B8,{}\nA2-B7,{}\nA3-B7,{}\nA1-B7,{}\n".format(*cells.split()))
    assert any("'seen' is read as alleles" in str(x.message) for x in recwarn)


@pytest.mark.parametrize(
    ("heading", "cells"), [("Anzahl", "30 12 5 1 1"), ("No. of chromosomes", "5 30 1 12 1")]
)
def test_counts_are_named_where_a_third_locus_tells_the_rows_apart(read, heading, cells):
    rows = "1,1,1,{}\n2,1,1,{}\n1,1,2,{}\n2,2,1,{}\n2,2,2,{}\n".format(*cells.split())
    with pytest.warns(asf.InputWarning, match=f"'{heading}' says how many"):
        read(f"A,B,C,{heading}\n{rows}", loci="A,B")
    assert read(f"A,B,C,{heading}\n{rows}", loci="A,B", count=heading).n == 49


def test_counts_are_named_beside_two_haplotypes_a_row(read):
    text = "h1,h2,n\nA*01~B*08,A*01~B*08,30\nA*02~B*07,A*01~B*08,3\n"
    with pytest.warns(asf.InputWarning, match="read as 2 gametes.*'n' says how many"):
        read(text, loci="h1,h2")
    assert read(text, loci="h1,h2", count="n") == Sample(c=[[63, 0], [0, 3]])
    assert read(text.replace(",n", ",age"), loci="h1,h2").n == 4


@pytest.mark.parametrize(
    ("at_A", "at_B", "message"),
    [
        ("12-12 12-14 14-16", "7-7 7-9", "'12-14' may be two alleles"),
        ("13_13 15_13", "7_7 9_7", "'15_13' may be two alleles"),
        ("A+A A+G", "C+C C+T", "may be two alleles"),
        ("11 12 22", "11 12", "'12' may be two alleles"),
        ("0101 0102 0202", "0303 0304", "'0102' may be two alleles"),
        ("0 1 1 2", "0 1", "may be dosages"),
        ("A G AG", "C T", "AG may be the heterozygote"),
        ("A*01:01 A*02:01", "A*01:01 A*03:01", "two alleles of one locus"),
    ],
)
def test_labels_that_fit_genotypes_are_named(read, at_A, at_B, message):
    with pytest.warns(asf.InputWarning, match=message):
        read(two_columns(at_A, at_B))


def test_a_user_can_say_that_labels_are_alleles_but_columns_stay_in_doubt(read):
    assert read(two_columns("0 1 1 2", "0 1 2"), missing=[]).K == 3
    with pytest.warns(asf.InputWarning, match="may be dosages"):
        read(two_columns("0 1 1 2", "0 1 2"), missing="-9")
    with pytest.warns(asf.InputWarning, match="two alleles of one locus"):
        read(two_columns("A*01:01 A*02:01", "A*01:01 A*03:01"), missing=[])


@pytest.mark.parametrize(
    ("at_A", "at_B"),
    [
        ("11-14 14-14 11-15", "13 14"),  # DYS385 has two copies on one chromosome
        ("11 12 13", "22 23 24"),
        ("0101 0102 0201 0202", "0707 0708"),
        ("0 0 0 1 2", "0 1"),
        ("0 0 1 3", "2 4"),
    ],
)
def test_haplotypes_that_resemble_genotypes_get_no_warning(read, at_A, at_B):
    assert set(read(two_columns(at_A, at_B)).alleles_A) == set(at_A.split())


@pytest.mark.parametrize(
    ("headings", "loci"),
    [
        ("TH01,,FGA,", "TH01,FGA"),
        ("TH01a,TH01b,FGAa,FGAb", "TH01a,FGAa"),
        ("TH01,TH01.1,FGA,FGA.1", "TH01,FGA"),
    ],
)
def test_a_second_column_for_each_locus_is_named(read, headings, loci):
    rows = "\n6,7,20,22\n6,9,20,21\n7,7,22,22\n"
    with pytest.warns(asf.InputWarning, match="two columns for each locus"):
        read(headings + rows, loci=loci)
    assert read("snp1,snp2,snp3,snp4" + rows, loci="snp1,snp3").n == 3


@pytest.mark.parametrize("copies", [1, 2])
def test_individuals_are_told_without_their_heading(read, copies):
    text = "Proband,hap\n" + "".join(f"K{k // copies},h{k % 3}\n" for k in range(24))
    with pytest.warns(asf.InputWarning, match="'Proband' is read as a locus"):
        read(text)
    assert read(text, loci="Proband,hap").n == 24


def test_merged_cells_are_named(read):
    with pytest.warns(asf.InputWarning, match="merged cells"):
        read("A,B,count\nA1,B1,30\n,B2,12\nA2,B1,3\n,B2,9\n")
    moved = read("A,B,count\nA1,B1,30\nA2,B1,3\n,B2,12\n,B2,9\n")
    assert moved == Sample(b=[0, 21], c=[[30, 0], [3, 0]])


def test_a_partial_repeat_as_spreadsheets_and_numpy_write_it(tmp_path):
    path = tmp_path / "data"
    for label in ("9,3", "9.300000000000000711e+00"):
        path.write_text(f"TH01;FGA\n{label};22\n6;22\n{label};22\n7;24\n")
        assert asf.read_haplotypes(path) == Sample(c=[[2, 0], [1, 0], [0, 1]])
    path.write_text("TH01;FGA\n9,3;22\n6;22\n9.3;22\n6;22\n")
    with pytest.warns(asf.InputWarning, match=r"two ways: '9,3' and '9\.3'"):
        asf.read_haplotypes(path)
