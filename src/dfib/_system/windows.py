"""The limits on a process's memory under Windows, as the bytes left and a name."""

import ctypes
import sys
from collections.abc import Iterator

from dfib._system.errors import describe_size

assert sys.platform == "win32"

_kernel32 = ctypes.WinDLL("kernel32")  # its own instance, so that nobody else's settings apply

# Windows's records, as arrays of 64-bit words: their lengths, and the places of their fields.
_STATUS_WORDS, _AVAILABLE_COMMIT = 8, 4  # MEMORYSTATUSEX
_COUNTER_WORDS, _PRIVATE_BYTES = 10, 9  # PROCESS_MEMORY_COUNTERS_EX
_JOB_WORDS, _JOB_FLAGS = 18, 2  # JOBOBJECT_EXTENDED_LIMIT_INFORMATION
_JOB_LIMITS = {0x100: 14, 0x200: 15}  # on each process, and on the whole job, by their flags
_EXTENDED_LIMITS = 9


def shared_limits() -> Iterator[tuple[int, str]]:
    status = (ctypes.c_uint64 * _STATUS_WORDS)(8 * _STATUS_WORDS)
    _kernel32.GlobalMemoryStatusEx(status)
    yield status[_AVAILABLE_COMMIT], "the machine's memory limit"


def own_limits() -> Iterator[tuple[int, str]]:
    """Those of a job object, which is how containers and schedulers set them."""
    job, counters = (ctypes.c_uint64 * _JOB_WORDS)(), (ctypes.c_uint64 * _COUNTER_WORDS)()
    if not _kernel32.QueryInformationJobObject(None, _EXTENDED_LIMITS, job, 8 * _JOB_WORDS, None):
        return
    _kernel32.K32GetProcessMemoryInfo(ctypes.c_void_p(-1), counters, 8 * _COUNTER_WORDS)
    for flag, place in _JOB_LIMITS.items():
        if job[_JOB_FLAGS] & flag:
            name = f"the job's memory limit of {describe_size(job[place])}"
            yield job[place] - counters[_PRIVATE_BYTES], name
