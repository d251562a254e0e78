"""Jobs whose cost is easy to misjudge, and the largest that the default budget allows."""

from functools import partial

from jobs import BALANCED, THETAS, Job

import symbolic_asf as asf
from symbolic_asf import Sample


def _plot_series() -> None:
    from matplotlib.figure import Figure

    asf.plot_series(BALANCED, **THETAS, ax=Figure().subplots())


JOBS = {
    "plot-series": Job("`plot_series` of [[6, 4], [4, 6]], with its defaults", _plot_series, 20),
    "solve-6": Job("Symbolic q(0, 0, 6)", partial(asf.solve, Sample(c=6)), 60),
    "samples-6": Job("`samples(6)`", partial(asf.samples, 6)),
}
