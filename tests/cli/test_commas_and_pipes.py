import os
import subprocess
import sys

import pytest

EVALUATE = "evaluate", "-c", 2, "--theta", 1, "--digits", 3, "--rho"


@pytest.mark.parametrize(
    ("text", "one", "several"),
    [
        ("1,000", "1000", "1, 0"),
        ("1 000 000", "1000000", "1, 0, 0"),
        ("5, 2,500,000", "2500000", "2, 500, 0"),
        ("0,01", "0.01", "0, 1"),
        ("0,001", "0.001", "0, 1"),
    ],
)
def test_a_number_with_a_comma_in_it(command, text, one, several):
    status, out, error = command(*EVALUATE, text)
    assert (status, out) == (2, "") and f"({one})" in error and f"({several})" in error


def test_counts_with_a_comma_in_them(command):
    assert command("formula", "q0", "-c", "1,000", "--theta", 1)[0] == 2
    assert command("formula", "q0", "-c", "01,02;03,04", "--theta", 1)[0] == 0


@pytest.mark.parametrize("text", ["1,0", "10,100", "0,0.01,100", "1,10,100,1000", "1, 500"])
def test_a_plain_list(command, text):
    status, out, error = command(*EVALUATE, text)
    assert (status, error) == (0, "") and len(out.split()) == len(text.split(","))


@pytest.mark.filterwarnings("always")
def test_a_list_that_may_be_a_number(command):
    status, out, error = command(*EVALUATE, "1,500")
    assert status == 0 and len(out.split()) == 2 and "1500" in error


@pytest.mark.parametrize("arguments", ["solve -c 3 --full", "--version", "--help"])
def test_a_reader_that_leaves(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "symbolic_asf", *arguments.split()]
    run = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (run.returncode, run.stderr) == (141, b"")
