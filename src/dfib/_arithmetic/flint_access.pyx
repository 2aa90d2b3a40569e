"""The way in to python-flint, which is slow to import, aborts if memory runs out, and computes in
floating point. Callers also keep each step short, since FLINT cannot be interrupted."""

from libc.stdint cimport uint64_t

from dfib._arithmetic.gmp cimport secure_for_gmp

import sys

from dfib._system.lazy import load_whole

cdef extern from "_system/floating.h":
    uint64_t enter_standard_mode()
    void set_floating_mode(uint64_t mode)

cdef enum:
    IMPORT_BYTES = 64 << 20  # 26 MiB of libraries, and the stack and heap of the importing thread
    TABLE_BYTES = 4 << 20  # FLINT's pool of integers and its table of primes
    WORKING_COPIES = 64

cdef object flint = None


cdef class using_flint:
    """A context that gives the module, for work on objects of up to `bits` bits."""

    cdef uint64_t callers_mode
    cdef double bits

    def __init__(self, double bits=0):
        self.bits = bits

    def __enter__(self):
        global flint
        if flint is None:
            secure_for_gmp(0 if "flint" in sys.modules else IMPORT_BYTES)
            flint = load_whole("flint")
        secure_for_gmp(TABLE_BYTES + WORKING_COPIES * self.bits / 8)
        self.callers_mode = enter_standard_mode()
        return flint

    def __exit__(self, *exception):
        set_floating_mode(self.callers_mode)
