"""How much memory and CPU the process may use, and the errors for work that does not fit."""

import math
import os
import resource
from collections.abc import Iterator
from functools import cache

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


def usable_cpus() -> int:
    """The CPUs in the affinity mask, or fewer if a cgroup's quota would not keep them busy."""
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cpus or 1, *_cpu_quotas()])


def _read(path: str) -> str:
    try:
        with open(path, "rb", buffering=0) as file:
            return file.read().decode(errors="replace").strip()
    except OSError:
        return ""


def _fields(path: str, *names: str) -> dict[str, int]:
    """The numbers after `names`, in a file of lines such as "name: 12 kB"."""
    words = _read(path).replace(":", " ").split()
    return {name: int(words[words.index(name) + 1]) for name in names if name in words}


def _cgroups(
    controller: str, membership: str = "/proc/self/cgroup", root: str = "/sys/fs/cgroup"
) -> Iterator[str]:
    """The folders whose limits bind this process, its own cgroup first, each ending in "/"."""
    for line in _read(membership).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            names = [name for name in path.split("/") if name]
            for depth in range(len(names), -1, -1):
                yield os.path.join(root, controllers, *names[:depth], "")


@cache
def _cpu_quotas() -> tuple[int, ...]:
    quotas = []
    for folder in _cgroups("cpu"):
        words = _read(folder + "cpu.max").split() or [
            _read(folder + "cpu.cfs_quota_us"),
            _read(folder + "cpu.cfs_period_us"),
        ]
        if all(word.isdigit() for word in words):
            quotas.append(math.ceil(int(words[0]) / int(words[1])))
    return tuple(quotas)


def _cgroup_headrooms(folder: str) -> Iterator[int]:
    for limit_file, usage_file, prefix in _MEMORY_FILES:
        limit = _read(folder + limit_file)
        if limit.isdigit() and int(limit) < 2**62:  # v1 spells "no limit" as nearly 2^63
            # The kernel drops cached files before it enforces the limit.
            files = _fields(
                folder + "memory.stat", f"{prefix}active_file", f"{prefix}inactive_file"
            )
            yield int(limit) - int(_read(folder + usage_file) or 0) + sum(files.values())


def _headrooms() -> Iterator[tuple[int, str]]:
    """The bytes left under each limit, with the limit's name."""
    machine = _fields("/proc/meminfo", "MemAvailable", "SwapFree")
    if "MemAvailable" in machine:
        yield 1024 * sum(machine.values()), "the machine's memory limit"
    else:
        yield os.sysconf("SC_PHYS_PAGES") * resource.getpagesize(), "the machine's memory limit"

    for folder in _cgroups("memory"):
        for headroom in _cgroup_headrooms(folder):
            yield headroom, "the cgroup's memory limit"

    for kind, field, name in (
        (resource.RLIMIT_AS, "VmSize", "address-space"),
        (resource.RLIMIT_DATA, "VmData", "data-segment"),
    ):
        limit, _ = resource.getrlimit(kind)
        if limit != resource.RLIM_INFINITY:
            used = 1024 * _fields("/proc/self/status", field).get(field, 0)
            yield limit - used, f"the {name} limit of {describe_size(limit)}"
