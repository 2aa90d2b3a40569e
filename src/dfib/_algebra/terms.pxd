cpdef tuple normalised(tuple member, modulus)
cdef tuple uncancelled(tuple member)
cpdef tuple backwards(tuple signature, modulus)
