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


def _room(prefix: str, usage: str, *limits: str) -> int:
    """The bytes left under the lowest of some limits, in the files that start with `prefix`."""
    texts = [read(prefix + name) for name in limits]
    limit = min([int(text) for text in texts if text.isdigit()], default=_UNLIMITED)
    return _UNLIMITED if limit >= _UNLIMITED else limit - int(read(prefix + usage) or 0)


def _cgroup_headroom(swap: int) -> int:
    """Memory and swap are each bound by the tightest ancestor, and in version 1 so is their sum."""
    memory = both = _UNLIMITED
    for folder in cgroups("memory"):
        prefix, joint, reclaimable = folder + "memory.", _UNLIMITED, _RECLAIMABLE_V2
        if read(prefix + "limit_in_bytes"):
            own = _room(prefix, "usage_in_bytes", "limit_in_bytes")
            joint = _room(prefix + "memsw.", "usage_in_bytes", "limit_in_bytes")
            reclaimable = _RECLAIMABLE_V1
        else:  # past memory.high a process is not killed, but is slowed almost to a halt
            own = _room(prefix, "current", "max", "high")
            swap = min(swap, _room(prefix + "swap.", "current", "max", "high"))
        if own < _UNLIMITED:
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
