from libc.stdint cimport int64_t


cpdef integer(value, str name)
cpdef at_least(value, str name, int64_t lowest)
cpdef required_modulus(mod)
cpdef modulus_of(mod)
cpdef tuple four_seeds(seeds)
cpdef tuple integers(values, str name, Py_ssize_t most=*)
cpdef tuple recurrence_of(signature, initial)
