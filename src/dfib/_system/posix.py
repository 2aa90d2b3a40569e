"""The limits on a process's memory under Linux and macOS, as the bytes left and a name."""

import os
import resource
from collections.abc import Iterator

from dfib._system.errors import describe_size
from dfib._system.proc import cgroups, fields, read

_UNLIMITED = 2**62  # cgroup v1 spells "no limit" as nearly 2^63, and v2 as "max"

# What the kernel frees before it enforces a cgroup's limit. Version 1 does not report its slab.
_RECLAIMABLE_V1: tuple[str, ...] = ("total_active_file", "total_inactive_file")
_RECLAIMABLE_V2: tuple[str, ...] = ("active_file", "inactive_file", "slab_reclaimable")


def _room(usage_path: str, *limits: str) -> int:
    """The bytes left under the lowest of some limits, as their files spell them."""
    limit = min([int(text) for text in limits if text.isdigit()], default=_UNLIMITED)
    return _UNLIMITED if limit >= _UNLIMITED else limit - int(read(usage_path) or 0)


def _room_v2(prefix: str) -> int:
    """Past `high` a process is not killed, but is slowed almost to a halt."""
    return _room(prefix + "current", read(prefix + "max"), read(prefix + "high"))


def _cgroup_headroom(swap: int) -> int:
    """Memory and swap are each bound by the tightest ancestor, and in version 1 so is their sum."""
    memory = both = _UNLIMITED
    for folder in cgroups("memory"):
        prefix, reclaimable = folder + "memory.", _RECLAIMABLE_V2
        if limit := read(prefix + "limit_in_bytes"):
            own, reclaimable = _room(prefix + "usage_in_bytes", limit), _RECLAIMABLE_V1
        else:
            own, swap = _room_v2(prefix), swap and min(swap, _room_v2(prefix + "swap."))
        if own < _UNLIMITED:
            joint = _room(prefix + "memsw.usage_in_bytes", read(prefix + "memsw.limit_in_bytes"))
            freed = sum(fields(prefix + "stat", *reclaimable).values())
            memory, both = min(memory, own + freed), min(both, joint + freed)
    return min(memory + max(swap, 0), both)


def _zfs_cache() -> int:
    """What ZFS gives back under pressure, which Linux counts as used."""
    cache = fields("/proc/spl/kstat/zfs/arcstats", "size", "c_min", column=2)
    return max(0, cache.get("size", 0) - cache.get("c_min", 0))


def shared_limits() -> Iterator[tuple[int, str]]:
    machine = fields("/proc/meminfo", "MemAvailable", "SwapFree")
    if "MemAvailable" in machine:
        yield 1024 * sum(machine.values()) + _zfs_cache(), "the machine's memory limit"
    else:
        yield os.sysconf("SC_PHYS_PAGES") * resource.getpagesize(), "the machine's memory limit"
    yield _cgroup_headroom(1024 * machine.get("SwapFree", 0)), "the cgroup's memory limit"


def own_limits() -> Iterator[tuple[int, str]]:
    for kind, field, name in (
        (resource.RLIMIT_AS, "VmSize", "address-space"),
        (resource.RLIMIT_DATA, "VmData", "data-segment"),
    ):
        limit, _ = resource.getrlimit(kind)
        if limit != resource.RLIM_INFINITY:
            used = 1024 * fields("/proc/self/status", field).get(field, 0)
            yield limit - used, f"the {name} limit of {describe_size(limit)}"
