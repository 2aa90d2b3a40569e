from dfib._arithmetic.kernel cimport Number, Workspace


cdef class Text:
    cdef Workspace space
    cdef Number number
    cdef size_t first, inner
    cdef str head, tail

    cdef int set(self, Workspace space, Number number, expected, size_t dropped) except -1
    cdef str whole(self)
