import json
import os
import subprocess
import sys

import pytest

import symbolic_asf as asf

RATES = "--theta-a", "0.01", "--theta-b", "1/50", "--rho", "1e1"
KEYWORDS = {"theta_A": 0.01, "theta_B": 0.02, "rho": 10}
SAMPLE = asf.Sample(c=[[2, 1], [0, 1]])


def python(*arguments, **environment):
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, env=os.environ | environment, check=False
    )


@pytest.mark.parametrize(
    "matrix",
    [
        "2,1;0,1",
        "2 1; 0 1",
        "[[2,1],[0,1]]",
        "{{2, 1}, {0, 1}}",
        "[[2 1]\n [0 1]]",
        "2\t1\r\n0\t1\r\n",
    ],
)
def test_matrices_as_people_type_them(command, matrix):
    assert command("solve", "-c", matrix, *RATES) == (0, f"{asf.solve(SAMPLE, **KEYWORDS)}\n", "")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("solve -c 2 --rho inf", "1/((theta_A + 1)*(theta_B + 1))"),
        ("solve -a 2 --theta theta --format latex", r"\frac{1}{\theta + 1}"),
        ("solve -c 2 -k 1 -l 1 --theta 1 --rho 1", "101/320"),
        ("solve -c 2 --theta 1 --rho 0 --digits 25", "0." + "3" * 25),
        ("solve -c 1,0;0,0 --p-a 0,1;1,0 --p-b 1/3,2/3;1,0", "3/10"),
        ("series -c 2 --order 1 --theta 1", "q0 = 1/4\nq1 = 1/4"),
        ("series -c 2 --order 1 --theta 1 --format mathematica", "{1/4, 1/4}"),
        ("formula q1 -c 2 --theta 1", "1/4"),
        ("pade -c 2 --order 4 --theta 1 --rho 1", "101/320"),
        ("evaluate -c 2 --theta 1 --rho 0,1,inf --digits 3", "0.333\n0.316\n0.250"),
        ("approximate -c 2 --theta 1 --rho 100 --digits 6", "0.252525"),
        ("--version", f"symbolic-asf {asf.__version__}"),
    ],
)
def test_commands(command, arguments, expected):
    assert command(*arguments.split()) == (0, expected + "\n", "")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        # At theta = 1 the probability is (rho² + 20 rho + 80) / (4 (rho + 4) (rho + 15)).
        ("-c 2 --theta 1 --around rho=0", "{1/3, -1/45}"),
        ("-c 2 --theta 1 --around rho=1e0", "{101/320, -361/25600}"),
        ("-c 2 --theta 1 --around rho=inf", "{1/4, 1/4}"),
        # It is 1 / (1 + theta_A + theta_B) at rho = 0, and 1 / (1 + theta_A)(1 + theta_B) at inf.
        ("-c 2 --theta-b 1 --rho 0 --around theta_A=0", "{1/2, -1/4}"),
        ("-c 2 --theta-a 2 --rho inf --around theta-b=1/2", "{2/9, -4/27}"),
        ("-c 2 -k 1 -l 1 --theta theta --rho 0 --around theta=0", "{1, -2}"),
    ],
)
def test_a_series_around_any_point(command, arguments, expected):
    options = "--order", 1, "--format", "mathematica"
    assert command("series", *arguments.split(), *options) == (0, expected + "\n", "")


def test_json(command):
    _, out, _ = command("series", "-c", "2,1;0,1", "--theta", 1, "--format", "json")
    values = [x["value"] for x in json.loads(out)["coefficients"]]
    assert values == list(map(str, asf.series(SAMPLE, 2, theta_A=1, theta_B=1)))


@pytest.mark.filterwarnings("always::symbolic_asf.AccuracyWarning")
def test_a_warning_goes_to_standard_error(command):
    status, out, error = command("approximate", "-c", "2,1;0,1", "--theta", 1, "--rho", 1)
    assert status == 0 and float(out) < 0 and error.startswith("warning: the truncated series is")


@pytest.mark.parametrize(
    "arguments",
    [
        "solve",
        "solve -c 0",
        "solve -c -1",
        "solve -c 1.5",
        "solve -c 1,2;3",
        "solve -c [[1,2],[3,4]",
        "solve -c 1,2;3,4 -a 1",
        "solve -c 2 --rho -1",
        "solve -c 2 --rho nan",
        "solve -c 2 --theta-a inf",
        "solve -c 2 --theta-a exit()",
        "solve -c 2 --digits 5",
        "solve -c 2 -k 1",
        "solve -c 50",
        "series -c 2 --order -1",
        "series -c 2 --around rho",
        "series -c 2 --around rho=",
        "series -c 2 --around x=0",
        "series -c 2 --around rho=-1",
        "series -c 2 --around rho=nan",
        "series -c 2 --around rho=1+1",
        "series -c 2 --around theta=0",
        "series -c 2 --around theta_A=0 --theta theta",
        "series -c 2 --around theta_A=0 --theta 1",
        "series -c 2 --rho 1",
        "formula p1 -c 2",
        "verify --jobs 0",
    ],
)
def test_bad_input_gets_one_line(command, arguments):
    status, out, error = command(*arguments.split())
    assert (status, out) == (2, "")
    assert error.startswith("error: ") and error.count("\n") == 1


def test_a_terminal_is_not_flooded(command, monkeypatch):
    assert len(command("solve", "-c", 3)[1]) > 10_000
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert "--full" in command("solve", "-c", 3)[1]
    assert len(command("solve", "-c", 3, "--full")[1]) > 10_000


@pytest.mark.parametrize(
    ("arguments", "status"),
    [("--help", 0), ("verify --list", 0), ("verify --claim q0-proof", 0), ("solve -c θ", 2)],
)
def test_an_ascii_terminal(arguments, status):
    run = python("-m", "symbolic_asf", *arguments.split(), PYTHONIOENCODING="ascii")
    assert run.returncode == status and b"Traceback" not in run.stderr
    assert b"\\u" not in run.stdout and b"\\x" not in run.stdout


def test_import_and_help_load_nothing_heavy():
    run = python("-X", "importtime", "-m", "symbolic_asf", "--help")
    loaded = {line.split("|")[-1].strip() for line in run.stderr.decode().splitlines()}
    assert b"Examples:" in run.stdout and "typer" in loaded
    assert not loaded & {"sympy", "numpy", "scipy", "flint", "matplotlib"}
