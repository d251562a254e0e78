import gzip

import pytest

import symbolic_asf as asf
from symbolic_asf import Sample
from symbolic_asf.reading import text

pytestmark = pytest.mark.filterwarnings("error::symbolic_asf.InputWarning")
ROWS = [("é1", "02"), ("é1", "02"), ("é1", "1"), ("é2", "1"), ("é2", "?"), ("é1", "02")]
EXPECTED = Sample(a=[0, 1], c=[[3, 1], [0, 1]])


def table(mark=",", head=("left", "right"), rows=ROWS, end="\n"):
    return "".join(mark.join(row) + end for row in [head, *rows] if row)


COUNTED = [("é1", "02", "3"), ("é1", "1", "1"), ("é2", "1", "1.0"), ("é2", "NA", "1")]
SAVED = {
    **{f"separated by {x!r}": table(x) for x in (",", "\t", ";", " ", "   ", ", ")},
    **{f"ending in {x!r}": table(end=x) for x in ("\r\n", "\r", "\n\n", "\n,\n", ",\n")},
    **{x: table().encode(x) for x in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "decomposed accents": table().replace("é", "e\u0301", 2),
    "full-width digits": table().replace("02", "０２", 1),
    "a code fence": f"```csv\n{table()}```\n",
    "a stray byte": table()
    .replace("02", "é02")
    .replace(",1", ",é1")
    .encode()
    .replace(b",\xc3\xa9", b",\xe9", 1),
    "gzip": gzip.compress(table().encode(), mtime=0),
    "no header": table(head=()),
    "no last line end": table()[:-1],
    "quoted": table(rows=[(f'"{x}"', f'"{y}"') for x, y in ROWS]),
    "comments": "# typed in 2019\n" + table().replace("é2,1", "# checked\né2,1"),
    "a title": "Haplotypes of the cohort\n\n" + table(),
    "a padded title": "Haplotypes of the cohort,\n" + table(),
    "Excel's declaration": "sep=;\n" + table(";"),
    "row names": table(head=("", "x", "y"), rows=[(str(k), *x) for k, x in enumerate(ROWS)]),
    "counts": table(head=("x", "y", "Count"), rows=COUNTED),
    "a total": table(head=("x", "y", "count"), rows=[*COUNTED, ("Total", "", "6")]),
    "pandas' row numbers": table(
        head=("", "0", "1"), rows=[(str(k), *x) for k, x in enumerate(ROWS)]
    ),
    "a blank allele": table().replace("?", ""),
}


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "data.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.mark.parametrize("name", SAVED)
def test_a_file_as_people_save_it(saved, name):
    assert asf.read_haplotypes(saved(SAVED[name])) == EXPECTED


def test_columns_are_chosen_by_name_or_number(saved):
    rows = [(f"s{k}", y, x, n) for k, (x, y, n) in enumerate(COUNTED)]
    path = saved(table(head=("id", "HLA-B", "HLA-A", "seen"), rows=rows))
    assert asf.read_haplotypes(path, loci=["HLA-A", "HLA-B"], count="seen") == EXPECTED
    assert asf.read_haplotypes(path, loci=[3, 2], count=4) == EXPECTED
    with pytest.raises(asf.InputError, match=r"id, HLA-B, HLA-A, seen.*--loci"):
        asf.read_haplotypes(path)
    with pytest.raises(asf.InputError, match="no column 'HLA-C'"):
        asf.read_haplotypes(path, loci=["HLA-A", "HLA-C"])


def test_a_code_that_may_be_missing_must_be_settled(saved):
    path = saved(table().replace("?", "-9"))
    with pytest.raises(asf.InputError, match=r"line 6: '-9' may be an allele"):
        asf.read_haplotypes(path)
    assert asf.read_haplotypes(path, missing=-9) == EXPECTED
    assert asf.read_haplotypes(path, missing=[]).L == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,y\n0/1,0/0\n1/1,0/1\n", r"line \d.*Unphased"),
        ("x,y\nAG,CC\nAA,CT\nGG,CT\n", "line 2.*Unphased"),
        ("x,y\n0|1,0|0\n1|1,0|1\n", "a row of its own"),
        ("A_1,A_2,B_1,B_2\n1,2,1,1\n2,2,1,2\n", "two columns for each locus"),
        ("x,y,count\n1,1,2\n1,2,2.5\n", "line 3: a count must be a whole number"),
        ("x,y,count\n1,1,-2\n", "line 2: a count must be a whole number"),
        ("x;y;count\n1;1;1,000\n", "line 2.*decimal mark or a thousands mark"),
        ("x,y,count\n1,1,2\n1,2,2\nTotal,,5\n", "line 4: this total"),
        ("x,y,count\nA,G,2\nA,T,2\nA Total,,4\nC,T,1\n", "line 4: this total"),
        ("x,y,count\nA,G,2\nA,T,2\nGesamt,,4\n", "line 4: this may be the total"),
        ("x,y\nA,G\nC,T\nTotal,2\n", "line 4: this total"),
        ("x,y\nA,G\nC,T # retyped\n", "line 3.*has a comment"),
        ("x,y\n120,200\n0,204\n", "line 3: '0' may be an allele"),
        ("x,y\nA*01:01+A*02:01,B*08:01+B*07:02\n", "line 2.*Unphased"),
        ("A,B\nA,b\na,b\na,b\n", "line 1.*--no-header"),
        ("mut,mut\nwt,wt\nwt,wt\n", "line 1.*--no-header"),
        ("A*01:01:01,B*08:01:01\nA*01:01,B*08:01\nA*02:01,B*08:01\n", "line 1.*--no-header"),
        ("x,y\n1,1\n1,2\n1,2,2\n", "line 4: there are 3 fields"),
        ("x y\n1 1\n1 2\n2\n", "line 4: only 1 of 2"),
        ('x,y\n1,"1\n1,2\n', "line 2: a quotation"),
        ("1021,2044\n1,1\n1,2\n", "line 1.*a header or a haplotype"),
        ("haplotype,count\nAB,3\nAb,1\n", "a column for each of two loci"),
        ("##fileformat=VCFv4.2\n1\t10\t.\n", "VCF"),
        (">one\nACGT\n", "sequences"),
        ("x,y\n?,?\n", "no gamete"),
        ("\n\n", "is empty"),
        (b"PK\x03\x04\x00", "spreadsheet"),
        (gzip.compress(table().encode(), mtime=0)[:-9], "cut short"),
    ],
)
def test_a_refusal_names_the_cause(saved, content, message):
    with pytest.raises(asf.InputError, match=message):
        asf.read_haplotypes(saved(content))


@pytest.mark.parametrize(
    ("content", "loci", "message"),
    [
        ("0,1\n0,0\n1,1\n0,0\n", None, "line 1.*pandas"),
        ("A,G,22\nA,T,2\nC,T,21\n", "1,2", "column 3 says how many"),
        ("x,y,obs\nA,G,22\nA,T,2\nC,T,21\n", "x,y", "column 'obs' says how many"),
        ('"","G","T"\n"A",22,7\n"C",11,8\n', None, "matrix of counts"),
        ("haplotype,n\nA-G,22\nA-T,2\n", None, "If it holds counts"),
        ("  10 A\tG\n   5 C\tT\n   2 A\tT\n  7 C\tG\n", None, "'10 A' is read as one label"),
        ("x,y\nrs1,rs2\nA1,B1\nA1,B1\nA2,B2\n", "x,y", "line 2 is unlike"),
        ("x,y\n0,0\n1,1\n2,2\n1,1\n", None, "dosages"),
        ("x,y\nA,C\nR,C\nG,T\n", None, "IUPAC"),
        ("x,y\n120124,200200\n120124,200200\n", None, "Genepop"),
        ("A_1,A_2\nu,v\nv,v\n", None, "two alleles of one locus"),
        ("x,y\nA,C\nG,C\na,T\n", None, "line 4: .* 'A' and 'a'"),
    ],
)
def test_what_may_be_a_misreading_gets_a_warning(saved, content, loci, message):
    with pytest.warns(asf.InputWarning, match=message):
        asf.read_haplotypes(saved(content), loci=loci)


def test_a_header_in_doubt_is_settled(saved):
    path = saved("0,1\n0,0\n1,1\n0,0\n")
    assert asf.read_haplotypes(path, header=True) == Sample(c=[[2, 0], [0, 1]])
    assert asf.read_haplotypes(path, header=False) == Sample(c=[[1, 2], [1, 0]])
    assert asf.read_haplotypes(saved("mut,mut\nwt,wt\nwt,wt\n"), header=False).n == 3


def test_a_total_beside_other_columns(saved):
    path = saved("x,y,count,share\nA,G,3,0.75\nC,T,1,0.25\nTotal,,4,1\n")
    assert asf.read_haplotypes(path, loci="x,y") == Sample(c=[[3, 0], [0, 1]])


def test_the_limits_apply_to_what_is_unpacked(saved):
    with pytest.raises(asf.InputError, match="limit of 50 MB"):
        asf.read_haplotypes(saved(gzip.compress(b"1" * (text.MAX_BYTES + 1), 1)))
    with pytest.raises(asf.InputError, match="limit of 1,000,000 lines"):
        asf.read_haplotypes(saved(b"1,1\n" * (text.MAX_LINES + 1)))
