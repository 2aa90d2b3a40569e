"""Results past 2^32 bits. These need 5 GiB of memory: run them with `-m slow`."""

import gmpy2
import pytest
from published import OEIS
from support import horadam_by_matrix

import dfib
from dfib import forms

pytestmark = pytest.mark.slow

N = 10**10


def test_fib_of_ten_billion():
    value = dfib.fib(N)
    assert value.bit_length() == 6_942_419_136
    for modulus in 2**521 - 1, gmpy2.mpz(10) ** 1000:
        assert value % modulus == horadam_by_matrix(N, 0, 1, 1, -1, modulus)


def test_all_its_digits(tmp_path):
    form, path = forms.fib(N), tmp_path / "digits"
    form.write(path)
    assert path.stat().st_size == OEIS["A068070"][1][10] + 1
    with open(path) as file:
        assert file.read(1000) == form.leading_digits(1000)
        file.seek(path.stat().st_size - 1001)
        assert file.read() == form.trailing_digits(1000) + "\n"
    path.unlink()


def test_a_billion_against_gmpy2():
    assert dfib.fib(10**9 + 1) == gmpy2.fib(10**9 + 1)
