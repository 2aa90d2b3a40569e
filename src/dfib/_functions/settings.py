"""The kernel and the number of threads, from the environment or from the user."""

from typing import SupportsIndex, TypedDict

import gmpy2

from dfib._arithmetic import kernel
from dfib._arithmetic.arguments import at_least
from dfib._system import environment
from dfib._system.cpus import usable_cpus
from dfib._version import __version__

_KERNELS = ("avx512", "avx2", "neon", "gmp")  # fastest first


class Info(TypedDict):
    version: str
    kernel: str
    threads: int
    gmp: str


def _kernel_from_environment() -> str:
    available = [name for name in _KERNELS if kernel.is_available(name)]
    name = environment.kernel or available[0]
    if name not in available:
        problem = "which this CPU cannot run" if name in _KERNELS else "which is not a kernel"
        raise ValueError(f"DFIB_KERNEL is {name!r}, {problem}; choose from {', '.join(available)}")
    return name


def set_threads(k: SupportsIndex) -> None:
    """Lets each later call use up to k threads, the calling one included."""
    global _threads
    _threads = int(at_least(k, "k", 1))


def get_threads() -> int:
    """The most threads that a call uses: by default, the CPUs that the process may use."""
    if _error is not None:
        raise ValueError(_error)
    return _threads or usable_cpus()


def info() -> Info:
    """The versions of dfib and GMP, the kernel in use and the number of threads.

    >>> sorted(info())
    ['gmp', 'kernel', 'threads', 'version']
    """
    gmp = gmpy2.mp_version().removeprefix("GMP ")
    return {"version": __version__, "kernel": kernel_name, "threads": get_threads(), "gmp": gmp}


kernel_name, _threads, _error = "gmp", environment.threads, environment.error
try:
    kernel_name = _kernel_from_environment()
except ValueError as error:
    _error = str(error)
kernel.configure(kernel_name, get_threads, _error, environment.allows_fft)
