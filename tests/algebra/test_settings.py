"""FLINT's precision and Python's limit on digits belong to the whole process."""

import ast
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import flint
import pytest

import symbolic_asf as asf
from symbolic_asf.algebra.global_settings import unlimited_digits, working_precision

PACKAGE = Path(asf.__file__).parent


def settings():
    return flint.ctx.prec, sys.get_int_max_str_digits()


def touches_a_setting(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            names = {(node.module or "").partition(".")[0] + "." + x.name for x in node.names}
        else:
            names = {ast.unparse(node)} if isinstance(node, ast.Attribute) else set()
        if any(x in ("flint.ctx", "flint.*") or "set_int_max_str_digits" in x for x in names):
            return True
    return False


def test_only_one_module_touches_them():
    sources = {path: path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py")}
    found = [
        x for x, y in sources.items() if ("ctx" in y or "int_max" in y) and touches_a_setting(y)
    ]
    assert found == [PACKAGE / "algebra" / "global_settings.py"]
    for source in ("flint.ctx.prec = 9", "from sys import set_int_max_str_digits as lift"):
        assert touches_a_setting(source)


@pytest.mark.parametrize(
    ("first", "second", "holds"),
    [
        (unlimited_digits(), unlimited_digits(), lambda: settings()[1] == 0),
        (working_precision(200), working_precision(300), lambda: settings()[0] == 300),
    ],
)
def test_the_first_thread_in_may_be_the_first_out(first, second, holds):
    before, entered, left = settings(), threading.Event(), threading.Event()

    def follow():
        with second:
            entered.set()
            return left.wait(30) and holds()

    with ThreadPoolExecutor(1) as pool:
        with first:
            held = pool.submit(follow)
            entered.wait(0.2)
        left.set()
        assert held.result()
    assert settings() == before


def test_calls_from_many_threads():
    def work(digits):
        rates = {"theta_A": 1, "theta_B": "1/3", "rho": 10**4, "digits": digits}
        values = [f(asf.Sample(c=6), **rates) for f in (asf.evaluate, asf.approximate)]
        return asf.export(values, "json")

    before, interval, digits = settings(), sys.getswitchinterval(), [20, 300, 50, 500] * 3
    expected = list(map(work, digits[:4])) * 3
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(work, digits)) == expected
    finally:
        sys.setswitchinterval(interval)
    assert settings() == before


def test_a_low_precision_of_the_users_does_no_harm():
    arguments = asf.Sample(c=2), 1
    expected = asf.pade_poles(*arguments, theta_A="1/3", theta_B="1/7")
    with flint.ctx.workprec(5):
        assert asf.pade_poles(*arguments, theta_A="1/3", theta_B="1/7") == expected != []
