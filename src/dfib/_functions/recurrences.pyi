from typing import SupportsIndex

from dfib._algebra.records import LinearRecurrence
from dfib._arithmetic.aliases import Integers, Modulus
from dfib._integer import Integer

def term_at(recurrence: LinearRecurrence, n: SupportsIndex, *, mod: Modulus = None) -> Integer: ...
def linear_recurrence(
    n: SupportsIndex,
    signature: Integers,
    initial: Integers,
    *,
    mod: Modulus = None,
    offset: SupportsIndex = 0,
) -> Integer: ...
def horadam(
    n: SupportsIndex,
    w0: SupportsIndex,
    w1: SupportsIndex,
    p: SupportsIndex,
    q: SupportsIndex,
    *,
    mod: Modulus = None,
) -> Integer: ...
def lucas_u(
    n: SupportsIndex, p: SupportsIndex, q: SupportsIndex, *, mod: Modulus = None
) -> Integer: ...
def lucas_v(
    n: SupportsIndex, p: SupportsIndex, q: SupportsIndex, *, mod: Modulus = None
) -> Integer: ...
