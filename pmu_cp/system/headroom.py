"""How much memory this process takes, and how much more it may take before it is killed."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

MB, GB = 10**6, 10**9

_CONTROL_GROUPS = Path("/sys/fs/cgroup")
_OWN_GROUPS = Path("/proc/self/cgroup")
_FILES = {
    "": ("memory.max", "memory.current", "inactive_file"),
    "memory": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}
"""By controller, for versions 2 and 1: the limit, the use, and the cache that can be dropped."""


def used_bytes(pid: int | None = None) -> int:
    """Resident, of this process or another. 0 for one that has ended."""
    try:
        return int(psutil.Process(pid).memory_info().rss)
    except psutil.Error:
        return 0


def spare_bytes() -> int:
    """The least that the machine, a container or batch job, and `ulimit -v` have left."""
    return max(0, min(psutil.virtual_memory().available, *_left_under_limits(), sys.maxsize))


def reserve_bytes() -> int:
    """What to keep spare: a table that grows is copied, and the answer has yet to be checked."""
    return min(max(150 * MB, used_bytes() // 4), GB)


def _left_under_limits() -> Iterator[int]:
    if sys.platform == "linux":
        import resource

        if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            yield limit - psutil.Process().memory_info().vms
    for folder, limit, (_, use, droppable) in _limited_groups():
        with suppress(OSError, ValueError):
            counts = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
            yield limit - int((folder / use).read_text()) + int(counts.get(droppable, 0))


@cache
def _limited_groups() -> list[tuple[Path, int, tuple[str, str, str]]]:
    """Linux's control groups that hold this process, and limit its memory."""
    groups = []
    with suppress(OSError, ValueError):
        for line in _OWN_GROUPS.read_text().splitlines():
            _, controller, name = line.split(":", 2)
            own = Path(name.lstrip("/"))
            for path in (own, *own.parents) if controller in _FILES else ():
                folder, files = _CONTROL_GROUPS / controller / path, _FILES[controller]
                with suppress(OSError, ValueError):  # Also for "max", which is no limit.
                    limit = int((folder / files[0]).read_text())
                    if limit < psutil.virtual_memory().total:
                        groups.append((folder, limit, files))
    return groups
