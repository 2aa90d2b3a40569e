"""What each value of a long recurrence's run costs, by each way to reach it."""

from math import inf
from typing import NamedTuple

from gmpy2 import gcd, iroot, primorial

from dfib._algebra.records import Term
from dfib._algebra.terms import later_term, least_bits
from dfib._arithmetic.integers import divide, multiply
from dfib._ladders.recurrence import term_work
from dfib._ladders.stepping import Shape

STEPPED_LAGS = 48  # with more coefficients that are not zero, terms may come quicker by products
_PRICED_WINDOWS = 4  # a run is priced at most so many times d values on, since it may be cut short

# Work is time, as bits transformed. Each takes about 0.1 ns.
_CALL_WORK = 30_000  # of a call for one term
_IDENTITY_WORK = 80_000  # of one of Newton's identities on short numbers
_LAG_WORK = 500  # of a step, for each coefficient that is not zero
_BATCH_WORK = 50  # for each bit of a term that comes by products


class Costs(NamedTuple):
    """The work for each value of a run: alone, by leaps under the given rule, and by a rule of its
    own. `finding` is that for each coefficient of such a rule."""

    alone: float
    leap: float
    own: float
    finding: float


def step_work(lags: float, limbs: float, bits: float) -> float:
    """Prices an exact term from those before it, by so many coefficients with `limbs` in all."""
    return lags * _LAG_WORK + limbs * bits / 20


def batch_work(lags: float, bits: float) -> float:
    """Prices an exact term that comes in a batch, by products."""
    return _BATCH_WORK * (bits + 128) if lags > STEPPED_LAGS else inf


def exact_costs(term: Term, step: int, length: int) -> Costs:
    order = len(term.signature)
    middle = later_term(term, step * min(length // 2, _PRICED_WINDOWS * order))
    shape = Shape(middle)
    bits = int(min(least_bits(middle), 1 << 48)) + int(shape.start)
    step = int(min(step, 1 << 48))
    batch = batch_work(shape.lags, bits)
    leap = step * min(step_work(shape.lags, shape.limbs, bits), batch)
    alone = _CALL_WORK + order * _LAG_WORK + term_work(middle, bits)
    # The rule's coefficients gain up to a bit for each that the signature has, at each step.
    strided_bits = step * sum(map(abs, term.signature)).bit_length()
    own = step_work(order, order * (1 + strided_bits // 64), bits)
    own = min(own, batch_work(order, bits + strided_bits))
    return Costs(alone, leap, own, min(alone, leap) + _IDENTITY_WORK + 3 * own)


def widened(modulus: int, order: int) -> int:
    """Returns the modulus times the part of lcm(1, ..., d) whose primes divide it. That lcm is the
    product of the primorials of d's roots."""
    wider = modulus
    for k in range(1, order.bit_length()):
        primes = primorial(iroot(order, k)[0])
        wider = multiply(wider, gcd(primes, divide(modulus, primes)[1]))
    return wider


def _residue_work(order: int, modulus: int) -> int:
    """Prices a residue in a window, by products of polynomials. The figures are measured."""
    bits = modulus.bit_length()
    return 6000 // order + (4 * max(bits, 25) if bits <= 64 else 6000 + 75 * bits)


def residue_costs(term: Term, step: int, modulus: int) -> Costs:
    order = len(term.signature)
    passed, wider = min(step, 2 * order), widened(modulus, order)  # a leap costs two windows
    newton = _IDENTITY_WORK + order.bit_length() * 25 * wider.bit_length()
    each = _residue_work(order, modulus)
    return Costs(inf, passed * each, each, passed * _residue_work(order, wider) + newton)
