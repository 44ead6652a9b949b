"""Finds how many solids may be solved at once, from the memory that this machine has to spare."""

import ctypes
import os
import re
import sys
from contextlib import suppress
from pathlib import Path

_BYTES_FOR_A_SOLID = 6e9  # the most that a study lets its solves grow to
_SPARE_SHARE = 0.75  # of all the memory, where the system does not say how much is free
# The files in which Linux states a container's limit, for the two versions of its control groups.
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def solids_at_once() -> int:
    """The number of solids that fit in the spare memory, however large they are; 1 at least."""
    return max(1, int(spare_memory() // _BYTES_FOR_A_SOLID))


def spare_memory() -> float:
    """The bytes that can be used without swapping; 0 if the system does not tell."""
    if sys.platform == "win32":
        # MEMORYSTATUSEX: its own length, then the total and the available physical memory.
        status = (ctypes.c_uint64 * 8)(64)
        ctypes.windll.kernel32.GlobalMemoryStatusEx(ctypes.byref(status))
        return float(status[2])
    spare = 0.0
    with suppress(OSError, ValueError):
        spare = _SPARE_SHARE * os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with suppress(OSError):
        if found := re.search(r"MemAvailable: *(\d+) kB", Path("/proc/meminfo").read_text("ascii")):
            spare = 1024.0 * int(found[1])
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # with no limit, the file says "max"
            spare = min(spare, float(Path(path).read_text("ascii")))
    return spare
