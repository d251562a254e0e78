from fractions import Fraction
from types import SimpleNamespace

import psutil
import pytest

import symbolic_asf as asf
from symbolic_asf.running.budget import TABLE_BUDGET, budgeted
from symbolic_asf.running.memory import available_memory
from symbolic_asf.tables import api, cost
from symbolic_asf.tables.history import CONSTANT

THETA = Fraction(1, 1000)
MACHINES = {
    "no groups": ({}, 9000),
    "no limit": ({"proc/self/cgroup": "0::/", "sys/fs/cgroup/memory.max": "max"}, 9000),
    "a container, with cached files": (
        {
            "proc/self/cgroup": "0::/",
            "sys/fs/cgroup/memory.max": "2000\n",
            "sys/fs/cgroup/memory.current": "900\n",
            "sys/fs/cgroup/memory.stat": "anon 400\nactive_file 200\ninactive_file 300\n",
        },
        1600,
    ),
    "a queue that limits the job above this step": (
        {
            "proc/self/cgroup": "0::/job/step",
            "sys/fs/cgroup/job/memory.high": "700",
            "sys/fs/cgroup/job/memory.current": "100",
            "sys/fs/cgroup/job/step/memory.max": "5000",
        },
        600,
    ),
    "version 1, mounted at the container's own group": (
        {
            "proc/self/cgroup": "5:cpu,cpuacct:/other\n4:memory:/docker/abc\n",
            "sys/fs/cgroup/memory/memory.limit_in_bytes": "3000",
            "sys/fs/cgroup/memory/memory.usage_in_bytes": "1000",
            "sys/fs/cgroup/memory/memory.stat": "total_inactive_file 250",
        },
        2250,
    ),
}


@pytest.mark.parametrize("name", MACHINES)
def test_the_tightest_limit_counts(monkeypatch, tmp_path, name):
    files, expected = MACHINES[name]
    for path, text in files.items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(text)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=9000))
    assert available_memory(tmp_path) == expected


def jobs_for(monkeypatch, gigabytes, n, jobs=None, budget=TABLE_BUDGET):
    monkeypatch.setattr(cost, "available_memory", lambda: gigabytes * 1e9)
    monkeypatch.setattr(cost, "core_count", lambda: 64)
    with budgeted(budget, "use less"):
        return cost.local_jobs(n, THETA, CONSTANT, 101, 0, jobs)


def test_jobs_follow_the_memory(monkeypatch):
    assert jobs_for(monkeypatch, 1000, 500) == 64
    assert 2 <= jobs_for(monkeypatch, 22, 500) <= 5
    with pytest.warns(UserWarning, match="using 1 of the 8 jobs"):
        assert jobs_for(monkeypatch, 0.7, 192, jobs=8) == 1
    with pytest.raises(asf.TooLargeError, match="GB"):
        jobs_for(monkeypatch, 2, 500)
    assert jobs_for(monkeypatch, 2, 500, budget=None) == 1


def test_a_table_starts_only_the_jobs_that_fit(monkeypatch):
    real, started = api.workers, []
    monkeypatch.setattr(cost, "available_memory", lambda: 1.5e8)
    monkeypatch.setattr(api, "workers", lambda *x: started.append(x[0]) or real(*x))
    with pytest.warns(UserWarning, match="jobs"):
        asf.table(6, 0.01, "5,4", jobs=4)
    assert started == [1]


@pytest.mark.parametrize("n", [20_000, 10**30])
def test_a_hopeless_table_is_refused(n):
    with pytest.raises(asf.TooLargeError):
        asf.table(n, 0.01, [1], sizes=[1, 2], times=[1])
