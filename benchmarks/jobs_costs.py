"""Jobs whose cost is easy to misjudge, and the largest that the default budget allows."""

from functools import partial

from jobs import BALANCED, THETAS, Job

import symbolic_asf as asf


def _plot_series() -> None:
    from matplotlib.figure import Figure

    asf.plot_series(BALANCED, **THETAS, ax=Figure().subplots())


JOBS = {
    "plot-series": Job("`plot_series` of [[6, 4], [4, 6]], with its defaults", _plot_series, 20),
    "samples-6": Job("`samples(6)`", partial(asf.samples, 6)),
}
