"""The limits that Linux's control groups set: a container's, a Slurm job's or a systemd unit's.

A process is bound by its own group and by every group above it, in both versions of the interface.
"""

import contextlib
import functools
import math
from collections.abc import Iterator
from pathlib import Path

PROCESS = Path("/proc/self")


def memory_limit() -> float:
    """In bytes."""
    files = "memory.max", "memory.limit_in_bytes"
    limits = (_numbers(group / name) for group in _groups("memory") for name in files)
    return min((limit[0] for limit in limits if limit), default=math.inf)


@functools.cache
def cpu_limit() -> float:
    """In cores, and perhaps a fraction."""
    limits = [math.inf]
    for group in _groups("cpu"):
        older = _numbers(group / "cpu.cfs_quota_us") + _numbers(group / "cpu.cfs_period_us")
        for pair in _numbers(group / "cpu.max"), older:
            if len(pair) == 2 and min(pair) > 0:
                limits.append(pair[0] / pair[1])
    return min(limits)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of those above it, as far as they are mounted."""
    memberships = [line.split(":", 2) for line in _text(PROCESS / "cgroup").splitlines()]
    for line in _text(PROCESS / "mountinfo").splitlines():
        fields = line.split(" ")
        if fields[-3] == "cgroup2":
            wanted = ""
        elif fields[-3] == "cgroup" and controller in fields[-1].split(","):
            wanted = controller
        else:
            continue
        root, mount = Path(fields[3]), Path(fields[4])
        for _, controllers, path in memberships:
            if wanted in controllers.split(","):
                own = Path(path).relative_to(root) if Path(path).is_relative_to(root) else Path()
                yield from (mount / group for group in (own, *own.parents))


def _numbers(path: Path) -> list[int]:
    """None where there is no limit, which is written "max" or -1."""
    return [int(word) for word in _text(path).split() if word.isdecimal()]


def _text(path: Path) -> str:
    with contextlib.suppress(OSError):
        return path.read_text(errors="replace")
    return ""
