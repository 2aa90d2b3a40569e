"""How many CPUs the process may use."""

import math
import os

from dfib._system.proc import cgroups, read


def usable_cpus() -> int:
    """The CPUs in the affinity mask, or fewer if a cgroup's quota would not keep them busy."""
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cpus or 1, *_QUOTAS])


def _cpu_quotas() -> tuple[int, ...]:
    quotas = []
    for folder in cgroups("cpu"):
        words = read(folder + "cpu.max").split() or [
            read(folder + "cpu.cfs_quota_us"),
            read(folder + "cpu.cfs_period_us"),
        ]
        if all(word.isdigit() for word in words):
            quotas.append(math.ceil(int(words[0]) / int(words[1])))
    return tuple(quotas)


_QUOTAS = _cpu_quotas()  # read now, since that takes as long as a small call on threads
