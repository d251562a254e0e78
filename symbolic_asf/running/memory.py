"""Finding how much memory a job may still take.

A container or a cluster's queue often allows a job far less than the machine has free, and kills a
job that takes more. On Linux those limits are set through *control groups*, which are read here.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

# For each version of Linux's control groups: its folder, and the names of the limits, of what is
# used, and of the part of that which is only a cache of files.
_VERSION_2 = "sys/fs/cgroup", ("memory.max", "memory.high"), "memory.current", "{}_file"
_VERSION_1 = (
    "sys/fs/cgroup/memory",
    ("memory.limit_in_bytes",),
    "memory.usage_in_bytes",
    "total_{}_file",
)


def _number(path: Path, default: float) -> float:
    with suppress(OSError, ValueError):  # no such file, or "max"
        return int(path.read_text())
    return default


def _lines(path: Path) -> list[str]:
    with suppress(OSError):
        return path.read_text(errors="replace").splitlines()
    return []


def _room_in_groups(root: Path) -> Iterator[float]:
    """What is left in this process's control group, and in each one above it."""
    for line in _lines(root / "proc/self/cgroup"):
        _, controllers, name = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, limits, usage, cache = _VERSION_1 if controllers else _VERSION_2
        own = Path(name.lstrip("/"))
        for folder in (root / mount / x for x in (own, *own.parents)):
            stat = dict(x.partition(" ")[::2] for x in _lines(folder / "memory.stat"))
            cached = sum(int(stat.get(cache.format(x), 0)) for x in ("active", "inactive"))
            used = max(_number(folder / usage, 0) - cached, 0)
            yield min(_number(folder / x, math.inf) for x in limits) - used


def available_memory(root: Path = Path("/")) -> float:
    """The bytes that can be taken without swapping or being killed."""
    import psutil

    room = [psutil.virtual_memory().available, *_room_in_groups(root)]
    if sys.platform == "linux":
        process = psutil.Process()
        if (limit := process.rlimit(psutil.RLIMIT_AS)[0]) >= 0:  # ulimit -v
            room.append(limit - process.memory_info().vms)
    return max(min(room), 0)
