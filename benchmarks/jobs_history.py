"""Tables under a size history, beside ldpop and pyrho. Each side has one core.

The job against pyrho needs its example's ACB_pop_sizes.csv: set ACB_POP_SIZES to that path.
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from jobs import Job

import symbolic_asf as asf

THETA, SIZES, TIMES = 0.001, [100, 0.1, 1], [0.5, 0.58]
RHOS = [10.0 * k for k in range(11)]


def _ours(n: int) -> np.ndarray:
    return asf.table(n, THETA, RHOS, sizes=SIZES, times=TIMES, jobs=1).log_probabilities


def _ldpop(n: int, exact: bool) -> np.ndarray:
    import ldpop

    return ldpop.LookupTable(n, THETA, RHOS, SIZES, TIMES, exact, 1).table.to_numpy(float)


def _within(tolerance: float, ours: np.ndarray, theirs: np.ndarray) -> bool:
    """An approximate table is far off in places, so it is the median difference that is held."""
    median, most = np.quantile(abs(ours - theirs), [0.5, 1])
    print(f"The logs differ by {median:.2g} (median), and at most {most:.2g}.", file=sys.stderr)
    return bool(median < tolerance and most < 100 * tolerance)


def _against_ldpop(n: int, exact: bool, target: int) -> Job:
    mode = "exact" if exact else "approximate"
    return Job(
        f"`table()`, n = {n}, three epochs, 11 values of ρ, against ldpop's {mode} mode",
        partial(_ours, n),
        target,
        partial(_ldpop, n, exact),
        partial(_within, 1e-6 if exact else 0.2),
        needs="ldpop",
    )


def _hdf(program: str, arguments: str) -> np.ndarray:
    """The table that a command writes. Its arguments end in the option for the history."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.hdf")
        # pyrho reads SMC++'s path rows as step rows. Both programs read step rows alike.
        history = Path(folder, "sizes.csv")
        history.write_text(Path(os.environ["ACB_POP_SIZES"]).read_text().replace("path", "step"))
        line = [*arguments.split(), history, "-o", path]
        subprocess.run([sys.executable, "-c", program, *line], check=True, capture_output=True)
        return asf.read_table(path).log_probabilities


JOBS = {
    "history-20": _against_ldpop(20, True, 300),
    "history-20-again": Job(
        "The same, once another table has loaded Numba",
        lambda _: _ours(20),
        300,
        lambda _: _ldpop(20, True),
        partial(_within, 1e-6),
        needs="ldpop",
        given=partial(asf.table, 4, 0.01, [1], sizes=[1, 2], times=[1]),
    ),
    "history-50": _against_ldpop(50, False, 3),
    "history-100": _against_ldpop(100, False, 3),
    "table-500": Job(
        "`table()`, n = 500, constant size, one ρ", partial(asf.table, 500, THETA, [10])
    ),
}
if "ACB_POP_SIZES" in os.environ:
    JOBS["history-pyrho"] = Job(
        "`table`, n = 20, 101 epochs, 191 values of ρ, against pyrho's approximate `make_table`",
        partial(
            _hdf,
            "from symbolic_asf.cli import main; main()",
            "table -n 20 --theta 0.0005 --mu 1.25e-8 --format pyrho --jobs 1 --history",
        ),
        1,
        partial(
            _hdf,
            "from pyrho.frontend import main; main()",
            "make_table -n 20 -N 25 --mu 1.25e-8 --approx --decimate_rel_tol 0.1 --smcpp_file",
        ),
        partial(_within, 0.02),
        needs="pyrho",
    )
