import gzip
from fractions import Fraction

import pytest

import symbolic_asf as asf
from symbolic_asf.tables.files.histories import read_history_file
from symbolic_asf.tables.history import History

MU = Fraction("1.25e-8")
SMCPP = """label,x,y,plot_type,plot_num
pop 1,0.0,80000.0,path,0
pop 1,400.5,2000.0,path,0
pop 1,1500.0,16000.0,path,0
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
    "msmc": MSMC.encode(),
    "msmc2": MSMC.replace("lambda_00", "lambda").encode(),
    "windows": SMCPP.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": MSMC.encode("utf-16"),
    "gzip": gzip.compress(MSMC.encode()),
    "mixed blanks": MSMC.replace("\t", "   ", 5).encode(),
    "msmc as csv": MSMC.replace("\t", ",").encode(),
    "msmc with decimal commas": MSMC.replace(".", ",").encode(),
    "commented header": f"# {MSMC}".encode(),
    "title": f"Run 3,,,,\n\n{SMCPP},,,,\n".encode(),
    "tabs": SMCPP.replace(",", "\t").upper().encode(),
    "decimal commas": SEMICOLONS.encode(),
    "thousands": SMCPP.replace("80000.0", '"80,000.0"').encode(),
    "thousands with points": SEMICOLONS.replace("80000,0", "80.000").encode(),
    "from R": b'"","y","x"\n"1",8e4,0\n"2",2000,400.5\n"3",16000,1500',
}


@pytest.mark.parametrize("name", SAVED)
def test_a_file_as_people_save_it(tmp_path, name):
    (path := tmp_path / "history").write_bytes(SAVED[name])
    assert read_history_file(path, MU).history == EXPECTED


BAD = [
    (SMCPP + "pop 2,0.0,500.0,path,1\n", "line 5: label changes .* one population"),
    (SMCPP + "pop 1,0.0,500.0,path,1\n", "line 5: plot_num changes .* one population"),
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
    (path := tmp_path / "sizes.csv").write_text("label;x;y\nP;0;10.000\nP;500;12.500\n")
    with pytest.warns(asf.InputWarning, match="numbers of individuals"):
        asf.table(4, 0.001, [0], history=path, mu=1.25e-8)
