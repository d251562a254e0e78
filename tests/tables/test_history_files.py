import gzip
from fractions import Fraction

import pytest
from helpers import ROOT

import symbolic_asf as asf
from symbolic_asf.tables.api import request
from symbolic_asf.tables.files.histories import read_history_file
from symbolic_asf.tables.history import History

no_warning = pytest.mark.filterwarnings("error::symbolic_asf.InputWarning")
CASES = ROOT / "tests" / "cases"
MU, N = Fraction("1.25e-8"), Fraction(10000)
SMCPP = """label,x,y,plot_type,plot_num
pop 1,0.0,80000.0,step,0
pop 1,400.5,2000.0,step,0
pop 1,1500.0,16000.0,step,0
"""
PATH = """label,x,y,plot_type,plot_num
pop 1,0.0,80000.0,path,0
pop 1,400.5,80000.0,path,0
pop 1,1500.0,2000.0,path,0
pop 1,9000.0,16000.0,path,0
"""
MSMC = """time_index\tleft_time_boundary\tright_time_boundary\tlambda_00
0\t-0\t5.00625e-06\t500
1\t5.00625e-06\t1.875e-05\t20000
2\t1.875e-05\tinf\t2500
"""
EXPECTED = History((80000, 2000, 16000), (Fraction("400.5"), 1500))
SEMICOLONS = SMCPP.replace(",", ";").replace(".", ",")
SAVED = {
    "smcpp": SMCPP.encode(),
    "path rows": PATH.encode(),
    "path rows without the present": PATH.replace("pop 1,0.0,80000.0,path,0\n", "").encode(),
    "a column of notes": SMCPP.replace("_num", "_num,note").replace(",0\n", ",0,\n", 1).encode(),
    "msmc": MSMC.encode(),
    "msmc2": MSMC.replace("lambda_00", "lambda").encode(),
    "windows": SMCPP.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": MSMC.encode("utf-16"),
    "gzip": gzip.compress(MSMC.encode()),
    "mixed blanks": MSMC.replace("\t", "   ", 5).encode(),
    "msmc as csv": MSMC.replace("\t", ",").encode(),
    "msmc with decimal commas": MSMC.replace(".", ",").encode(),
    "msmc with spaces between thousands": MSMC.replace("20000", "20\xa0000").encode(),
    "commented header": f"# {MSMC}".encode(),
    "title": f"Run 3,,,,\n\n{SMCPP},,,,\n".encode(),
    "tabs": SMCPP.replace(",", "\t").upper().encode(),
    "decimal commas": SEMICOLONS.encode(),
    "thousands": SMCPP.replace("80000.0", '"80,000.0"').encode(),
    "thousands with points": SEMICOLONS.replace("80000,0", "80.000").encode(),
    "from R": b'"","y","x"\n"1",8e4,0\n"2",2000,400.5\n"3",16000,1500',
}


@no_warning
@pytest.mark.parametrize("name", SAVED)
def test_a_file_as_people_save_it(tmp_path, name):
    (path := tmp_path / "history").write_bytes(SAVED[name])
    assert read_history_file(path, MU).history == EXPECTED


BAD = [
    (SMCPP + "pop 2,0.0,500.0,path,1\n", "line 5: .* --population .* 'pop 1', 'pop 2'"),
    (SMCPP + "pop 1,0.0,500.0,path,1\n", "line 5: .* --population .* plot_num: 0, 1"),
    (SMCPP.replace("step", "path", 1), "line 3: plot_type must be"),
    ("x,y\n0,80000,5\n400,2000,5\n", "line 2: the header has 2 fields"),
    ("year,Ne\n0,500\n", "line 1: .*--sizes and --times"),
    (SMCPP.replace("_num\n", "_num\n,years,,,\n"), "line 2: x must be a finite number"),
    (SMCPP + SMCPP, "line 5: a second history"),
    (SMCPP.replace("1500.0", "300"), "line 4: times must increase"),
    (SMCPP.replace("1500.0", "400.5"), "line 4: times must increase"),
    (SMCPP.replace(",0.0,", ",-1,"), "line 2: a time cannot be negative"),
    (SMCPP.replace("2000.0", "0"), "line 3: a size must be positive"),
    (SMCPP.replace("2000.0", "nan"), "line 3: y must be a finite number"),
    (SMCPP[:-12], "line 4: the header has 5 fields"),
    ('x,y\n0,"80,000"\n', "line 2: the comma"),
    (MSMC.replace("20000", "-20000"), "line 3: a size must be positive"),
    (MSMC.replace("20000", "0"), "line 3: a size must be positive"),
    (MSMC.replace("2\t1.875e-05", "2\t1e-06"), "line 4: times must increase"),
    (MSMC.replace("2\t1.875e-05", "2\t3e-05"), "line 4: this epoch does not begin"),
    (MSMC.replace("\n", "\t1\n").replace("_00\t1", "_00\tlambda_01"), "line 1: .* one population"),
    ('{"model": 1}', r"line 1: .*smc\+\+ plot --csv"),
]


@pytest.mark.parametrize(("text", "message"), BAD, ids=[x for _, x in BAD])
def test_a_bad_file_is_refused_with_its_line(tmp_path, text, message):
    (path := tmp_path / "history").write_text(text)
    with pytest.raises(asf.InputError, match=message):
        read_history_file(path, MU)


def test_msmc_without_its_last_epoch(tmp_path):
    (path := tmp_path / "history").write_text(MSMC[: MSMC.rindex("\n2\t")])
    with pytest.warns(UserWarning, match="line 3: .* cut short"):
        read_history_file(path, MU)


@pytest.mark.xdist_group("histories")
def test_the_command_prints_what_it_understood(command, tmp_path):
    def run(text, *more):
        (tmp_path / "history").write_text(text)
        rates = "-n", 4, "--theta", 0.0005, "--rho-grid", "2,1", "--mu", 1.25e-8
        status, *printed = command("table", *rates, *more, "-o", tmp_path / "t.txt")
        assert status == 0
        return *printed, (tmp_path / "t.txt").read_text()

    file, years = ("--history", tmp_path / "history"), ("--generation-time", 20)
    shown, _, expected = run(SMCPP, *file)
    assert "SMC++" in shown and "read as generations" in shown and "= 10000 diploid" in shown
    assert shown.splitlines()[-3].split() == ["0.020025", "0.2", "400.5", "2000"]
    assert run("", "--sizes", "8e4,2e3,16e3", "--times", "400.5,1500")[2] == expected
    in_years = SMCPP.replace("400.5", "8010").replace("1500.0", "30000")
    shown, _, table = run(in_years, *file, *years)
    assert "read as years, 20" in shown and table == expected != run(in_years, *file)[2]
    shown, warning, table = run(MSMC, *file, *years)
    assert "MSMC" in shown and "not used" in warning and table == expected


def test_thousands_marks_that_read_as_decimals_get_a_warning(tmp_path):
    (path := tmp_path / "sizes.csv").write_text("label;x;y\nP;0;30.000\nP;500;42.500\n")
    with pytest.warns(asf.InputWarning, match="30.000 is read as a decimal"):
        assert read_history_file(path, MU).history.sizes == (30, 42.5)


@no_warning
@pytest.mark.parametrize(
    ("name", "population", "sizes", "times"),
    [
        ("smcpp_path.csv", None, (10000, 500, 10000), (1000, 2000)),
        ("smcpp_small.csv", None, (90, 400), (20,)),
        ("smcpp_split.csv", "main", (20000,) * 3, (500, 5000)),
        ("smcpp_split.csv", "island", (1000, 1000, 20000, 20000), (500, 800, 5000)),
        ("smcpp_split.csv", 1, (1000, 1000, 20000, 20000), (500, 800, 5000)),
        ("msmc_from_r.txt", None, (1 / (1800 * MU), 1 / (6000 * MU)), (1600,)),
    ],
)
def test_sizes_hold_when_the_program_means_them_to(name, population, sizes, times):
    asked = request(4, "0.0005", [0], None, None, CASES / name, MU, None, None, "ldhat", population)
    assert asked.demography.history == History(sizes, times).divided(N, 2 * N)


def test_a_size_that_holds_for_no_time_is_named():
    with pytest.warns(asf.InputWarning, match="line 2: the size 9000 is not used"):
        assert read_history_file(CASES / "smcpp_empty_cell.csv", MU).history == History((2000,))


@no_warning
@pytest.mark.parametrize(
    ("split", "sizes", "times"),
    [
        (100, (7, 80000, 2000, 16000), (100, 400.5, 1500)),
        (400.5, (7, 2000, 16000), (400.5, 1500)),
        (2000, (7, 16000), (2000,)),
    ],
)
def test_the_ancestor_is_joined_on_at_the_split(tmp_path, split, sizes, times):
    (path := tmp_path / "history").write_text(f"{PATH}b,0,7,path,1\nb,{split},7,path,1\n")
    assert read_history_file(path, MU, "b").history == History(sizes, times)


@no_warning
def test_models_that_are_only_plotted_together_are_not_joined(tmp_path):
    rows = [
        f"{x},{t * step},{step},path,{x}\n" for x, step in enumerate((9, 7)) for t in range(101)
    ]
    (path := tmp_path / "history").write_text("label,x,y,plot_type,plot_num\n" + "".join(rows))
    assert set(read_history_file(path, MU, "1").history.sizes) == {7}
    path.write_text(f"{PATH}b,0,7,path,1\nb,10,7,path,1\nb,20,8,path,1\n")
    with pytest.warns(asf.InputWarning, match="'b' ends before 'pop 1'"):
        assert read_history_file(path, MU, "b").history == History((7, 8), (10,))


def test_one_of_msmcs_two_populations(tmp_path):
    both = MSMC.replace("\n", "\t1\t40\n").replace("_00\t1\t40", "_00\tlambda_01\tlambda_11")
    (path := tmp_path / "history").write_text(both)
    assert read_history_file(path, MU, "0").history == EXPECTED
    assert read_history_file(path, MU, "1").history.sizes == (10**6,) * 3


@pytest.mark.xdist_group("histories")
def test_the_command_names_a_population(command, tmp_path):
    rates = "table", "-n", 4, "--theta", 0.0005, "--rho-grid", "2,1", "--mu", 1.25e-8
    file, output = ("--history", CASES / "smcpp_split.csv"), ("-o", tmp_path / "t.txt")
    _, shown, _ = command(*rates, *file, *output, "--population", "island")
    assert "island back to the split at x = 800, and main before" in shown
    joined = asf.table(4, 0.0005, "2,1", sizes=[1000, 20000], times=[800], mu=1.25e-8)
    found = asf.read_table(tmp_path / "t.txt")
    assert abs(found.log_probabilities - joined.log_probabilities).max() < 1e-8
    assert "'main', 'island'" in command(*rates, *file, *output, "--population", "isle")[2]
    assert "history file" in command(*rates, *output, "--population", "main")[2]


@no_warning
@pytest.mark.parametrize("split", [600, 900])
def test_a_population_with_two_possible_ancestors_is_refused(tmp_path, split):
    two = (CASES / "smcpp_split.csv").read_text().splitlines()
    third = [f"isle2,{x},300,path,2" for x in (0, 200, split)]
    (path := tmp_path / "history").write_text("\n".join(two + third))
    with pytest.raises(asf.InputError, match=r"which population 'isle2' split from.*'main'"):
        read_history_file(path, MU, "isle2")
    assert read_history_file(path, MU, "island").history.sizes == (1000, 1000, 20000, 20000)
    # The advice works, and so does a second split model that brings its own first population.
    expected = History((300, 300, 20000, 20000), (200, split, 5000))
    for rows in (two[:5], two + [x.replace("path,0", "path,3") for x in two[1:5]]):
        path.write_text("\n".join(rows + third))
        assert read_history_file(path, MU, "isle2").history == expected
