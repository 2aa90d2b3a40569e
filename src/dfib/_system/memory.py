"""How much memory the process may use, and the errors for work that does not fit."""

import math
import os
import resource
from collections.abc import Iterator

from dfib._system.proc import cgroups, fields, read

ADVICE = "use mod= for a residue, or leading_digits() on a form from dfib.forms"

# For cgroups v2 and v1: the limit, the usage, and the prefix of the totals in memory.stat.
_MEMORY_FILES = (
    ("memory.max", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)


def describe_size(size: int) -> str:
    for power, unit in enumerate(("bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB")):
        if size < 1024 ** (power + 1):
            return f"{int(size) / 1024**power:.4g} {unit}"
    return f"10^{size.bit_length() * math.log10(2):.0f} bytes"


def too_large(size: int, limit: int) -> OverflowError:
    return OverflowError(
        f"the result needs about {describe_size(size)}, "
        f"and the limit for an mpz is {describe_size(limit)}; {ADVICE}"
    )


def allocation_failed(size: int) -> MemoryError:
    return MemoryError(f"out of memory while allocating {describe_size(size)}; {ADVICE}")


def require_available(needed: int) -> None:
    available, limit = min(_headrooms())
    if needed > available:
        raise MemoryError(
            f"this needs about {describe_size(needed)} of memory, "
            f"and {limit} leaves {describe_size(max(available, 0))}; {ADVICE}"
        )


def _cgroup_headrooms(folder: str) -> Iterator[int]:
    for limit_file, usage_file, prefix in _MEMORY_FILES:
        limit = read(folder + limit_file)
        if limit.isdigit() and int(limit) < 2**62:  # v1 spells "no limit" as nearly 2^63
            # The kernel drops cached files before it enforces the limit.
            files = fields(folder + "memory.stat", f"{prefix}active_file", f"{prefix}inactive_file")
            yield int(limit) - int(read(folder + usage_file) or 0) + sum(files.values())


def _headrooms() -> Iterator[tuple[int, str]]:
    """The bytes left under each limit, with the limit's name."""
    machine = fields("/proc/meminfo", "MemAvailable", "SwapFree")
    if "MemAvailable" in machine:
        yield 1024 * sum(machine.values()), "the machine's memory limit"
    else:
        yield os.sysconf("SC_PHYS_PAGES") * resource.getpagesize(), "the machine's memory limit"

    for folder in cgroups("memory"):
        for headroom in _cgroup_headrooms(folder):
            yield headroom, "the cgroup's memory limit"

    for kind, field, name in (
        (resource.RLIMIT_AS, "VmSize", "address-space"),
        (resource.RLIMIT_DATA, "VmData", "data-segment"),
    ):
        limit, _ = resource.getrlimit(kind)
        if limit != resource.RLIM_INFINITY:
            used = 1024 * fields("/proc/self/status", field).get(field, 0)
            yield limit - used, f"the {name} limit of {describe_size(limit)}"
