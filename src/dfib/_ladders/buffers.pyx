"""Residues written straight into buffers of 64-bit words, such as NumPy's arrays."""

from cpython.buffer cimport (
    PyBUF_C_CONTIGUOUS,
    PyBUF_STRIDES,
    PyBUF_WRITABLE,
    PyBuffer_Release,
    PyObject_GetBuffer,
)
from libc.stdint cimport uint64_t

from dfib._arithmetic.gmp cimport word_of
from dfib._arithmetic.kernel cimport Workspace, checkpoint, has_kernel
from dfib._arithmetic.bignum_api cimport BIG_MAX_ORDER, big_column
from dfib._arithmetic.word cimport word_add, word_modulus, word_prepare

cdef enum:
    ELEMENT_BITS = 128  # a product with so many more bits takes as long as one more element
    CHECKPOINT_CELLS = 1 << 20


cdef class View:
    cdef Py_buffer buffer

    def __cinit__(self, array, bint output):
        flags = PyBUF_C_CONTIGUOUS | PyBUF_WRITABLE if output else PyBUF_STRIDES
        PyObject_GetBuffer(array, &self.buffer, flags)
        if self.buffer.itemsize != 8:
            raise SystemError("dfib made a buffer that is not of words")

    def __dealloc__(self):
        PyBuffer_Release(&self.buffer)


LANE_ORDER = BIG_MAX_ORDER


cdef int fill(out, arrays, size_t order) except -1:
    """The arrays are as long as `out`. An order of 0 stands for Horadam's columns."""
    cdef big_column columns[2 + 2 * BIG_MAX_ORDER]
    cdef list views = [View(array, False) for array in arrays]
    cdef View view
    for i, view in enumerate(views):
        columns[i] = big_column(<char *>view.buffer.buf, view.buffer.strides[0])
    view = View(out, True)
    has_kernel()
    cdef Workspace space = Workspace(2, ELEMENT_BITS * len(out), 0)
    if order:
        return space.recurrence_residues(<uint64_t *>view.buffer.buf, columns, order, len(out))
    return space.horadam_residues(<uint64_t *>view.buffer.buf, columns, len(out))


def fill_horadam(out, n, mod, w0, w1, p, q):
    fill(out, (n, mod, w0, w1, p, q), 0)


def fill_recurrence(out, n, mod, signature, initial):
    """For an order from 1 to LANE_ORDER, with an array for each coefficient and initial term."""
    fill(out, [n, mod] + signature + initial, len(signature))


def fill_table(out, size_t width, seeds, uint64_t modulus):
    """The spin function, in rows of `width` cells."""
    cdef View view = View(out, True)
    cdef word_modulus m = word_prepare(modulus)
    cdef uint64_t *t = <uint64_t *>view.buffer.buf
    cdef size_t cells = view.buffer.len // 8, i = 0, j = 0, cell, back
    cdef uint64_t corners[4]
    corners[:] = [word_of(seeds[k], m) for k in (0, 3, 1, 2)]
    for cell in range(cells):
        # Each cell is the sum of two before it: along a boundary, or else along its diagonal.
        back = (width if i >= 2 else 0) + (j >= 2)
        t[cell] = word_add(t[cell - back], t[cell - 2 * back], m) if back else corners[2 * i + j]
        j += 1
        if j == width:
            i, j = i + 1, 0
        if cell % CHECKPOINT_CELLS == CHECKPOINT_CELLS - 1:
            checkpoint(<double>cell / cells)
