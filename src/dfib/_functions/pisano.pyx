# cython: cdivision=True
"""Where the Fibonacci numbers first reach zero modulo m, and where they repeat."""

from gmpy2 cimport mpz
from libc.stdint cimport int64_t, uint32_t, uint64_t

from dfib._arithmetic.arguments cimport at_least
from dfib._arithmetic.gmp cimport as_mpz, gmp, limbs_of, natural_word
from dfib._ladders.modular cimport word_fibonacci

from dfib._arithmetic.flint_access import using_flint
from dfib._functions.fibonacci import fib
from dfib._system.lazy import LazyModule

factoring = LazyModule("dfib._algebra.factoring", globals())

cdef enum:
    LONGEST_MODULUS = 1 << 18  # bits; GMP factors out small primes at once up to here
    TRIAL_LIMIT = 1 << 22  # below this, trial division is over before FLINT has been called


cdef list by_trial(uint32_t n):
    cdef list primes = []
    cdef uint32_t p = 2, step = 1, exponent
    while p * p <= n:
        exponent = 0
        while n % p == 0:
            n, exponent = n // p, exponent + 1
        if exponent > 0:
            primes.append((p, exponent))
        p += step
        step = 2 if p <= 5 else 6 - step  # past 3, only 6i - 1 and 6i + 1
    return primes + [(n, 1)] if n > 1 else primes


cdef list primes_of(n, factoriser):
    """With their exponents."""
    if 0 <= natural_word(n) < TRIAL_LIMIT:
        return by_trial(n)
    if n.bit_length() > 64:
        return list(factoriser.factor(n).items())
    with using_flint() as flint:
        return [(int(p), exponent) for p, exponent in flint.fmpz(int(n)).factor()]


cdef bint divides_fibonacci(m, k) except -1:
    cdef int64_t modulus = natural_word(m), index = natural_word(k)
    return word_fibonacci(index, modulus) == 0 if min(modulus, index) > 0 else not fib(k, mod=m)


cdef prime_power_entry(p, exponent, factoriser):
    if p == 2:
        return 3 << (exponent - 1 if exponent <= 2 else exponent - 2)
    # It divides p - 1 if 5 is a square modulo p, and otherwise p + 1.
    entry = 5 if p == 5 else p - 1 if p % 5 in (1, 4) else p + 1
    for q, times in primes_of(entry, factoriser):
        while times > 0 and divides_fibonacci(p, entry // q):
            entry, times = entry // q, times - 1
    # It stays the same up to some power of p, and from there gains a factor p with each power
    # (Wall, 1960). That this power is always the first is only conjectured, so look.
    same = 1
    while same < exponent and divides_fibonacci(p ** (same + 1), entry):
        same += 1
    return entry if same == exponent else entry * as_mpz(p) ** (exponent - same)


cdef mpz lcm_over_prime_powers(m, bint period):
    modulus, factoriser = at_least(m, "m", 1), None
    if type(modulus) is mpz:
        if modulus.bit_length() > LONGEST_MODULUS:
            raise ValueError(f"m must have at most {LONGEST_MODULUS} bits for dfib to factor it")
        factoriser = factoring.Factoriser("m, or p - 1 or p + 1 for one of its primes p")
    cdef mpz total = as_mpz(1), part
    cdef uint64_t low_bits
    for p, exponent in primes_of(modulus, factoriser):
        part = as_mpz(3 << exponent - 1 if period and p == 2 else
                      prime_power_entry(p, exponent, factoriser))
        if period and p != 2:  # the period holds 4, 1 or 2 zeros (Vinson, 1963)
            low_bits = limbs_of(part)[0] % 4
            gmp.mpz_mul_2exp(part.z, part.z, 2 if low_bits % 2 else low_bits == 0)
        gmp.mpz_lcm(total.z, total.z, part.z)
    return total


def entry_point(m):
    """The least k >= 1 for which m divides F(k), for m >= 1. Its limits are `pisano_period`'s.

    >>> entry_point(10)
    mpz(15)
    """
    return lcm_over_prime_powers(m, False)


def pisano_period(m):
    """The period of the Fibonacci numbers modulo m, for m >= 1.

    Every m of up to 50 digits works. A larger one is a ValueError if it, or p - 1 or p + 1 for one
    of its primes p, cannot be factored within a few seconds.

    >>> pisano_period(10), pisano_period(10**9 + 7)
    (mpz(60), mpz(2000000016))
    """
    return lcm_over_prime_powers(m, True)
