"""What a user's type checker sees."""

import re

import pytest

PROGRAM = """import dfib
a: int = (dfib.fib(5) * 2 + dfib.lucas_u(5, 1, 2)) // dfib.forms.fib(3).value()
b: str = dfib.square_sum(5).digits()
c: dfib.ClosedForm = 2 * dfib.forms.fib(5) - 1
d: str = dfib.fib(5)
e: str = dfib.table(1, 1)[0][0] + 1
f: str = next(dfib.sequence(dfib.lucas, range(5)))
dfib.fib(5) + "x"
g = dfib.fib(1)
g = 0
h: dfib.Integer = dfib.CFiniteSequence.parse("n")(5) + 1
i: dfib.Period = dfib.recurrence_period(5, [2], [1])
"""


@pytest.mark.large
def test_results_are_integers(tmp_path, monkeypatch):
    api = pytest.importorskip("mypy.api")
    monkeypatch.chdir(tmp_path)
    report = api.run(["--follow-imports=silent", "--cache-dir=cache", "-c", PROGRAM])[0]
    assert re.findall(r"<string>:(\d+): error", report) == ["5", "6", "7", "8"], report
