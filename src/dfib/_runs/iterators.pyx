"""What every value of a run passes through, compiled because a value can cost less than that."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals

cdef extern from "pythread.h" nogil:
    ctypedef void *PyThread_type_lock
    PyThread_type_lock PyThread_allocate_lock()
    void PyThread_free_lock(PyThread_type_lock)
    int PyThread_acquire_lock_timed(PyThread_type_lock, size_t microseconds, int interruptible)
    void PyThread_release_lock(PyThread_type_lock)
    size_t PyThread_get_thread_ident()

cdef enum:
    WAIT_MICROSECONDS = 40_000  # between two looks for a signal


def in_turn(parts):
    """Unlike `chain`, this ends for good at an error."""
    for part in parts:
        yield from part


@cython.final
cdef class Shared:
    """An iterator that threads may share: each value goes to one of them."""

    cdef object values
    cdef PyThread_type_lock lock
    cdef size_t owner  # the thread that holds the lock, or 0

    def __cinit__(self, values):
        self.values, self.lock = values, PyThread_allocate_lock()
        if self.lock == NULL:
            raise MemoryError("out of memory while setting up a sequence")

    def __dealloc__(self):
        if self.lock != NULL:
            PyThread_free_lock(self.lock)

    cdef int wait_for_lock(self) except -1:
        cdef bint acquired = False
        if self.owner == PyThread_get_thread_ident():
            raise ValueError("a sequence was asked for a value while it was making one")
        while not acquired:
            PyErr_CheckSignals()
            with nogil:
                acquired = PyThread_acquire_lock_timed(self.lock, WAIT_MICROSECONDS, False)
        return 0

    def __iter__(self):
        return self

    def __next__(self):
        if not PyThread_acquire_lock_timed(self.lock, 0, False):
            self.wait_for_lock()
        self.owner = PyThread_get_thread_ident()
        try:
            return next(self.values)
        finally:
            self.owner = 0
            PyThread_release_lock(self.lock)
