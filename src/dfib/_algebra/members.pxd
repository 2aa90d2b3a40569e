cpdef tuple normalised(tuple member, modulus)
