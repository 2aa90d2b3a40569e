"""The subcommands: one for each function in the catalogue, and these others."""

from dfib._functions.catalogue import CATALOGUE, PAPER, SPIN, Argument, Entry

_CORNER = {"m": Argument("the last i"), "n": Argument("the last j")}
_HOUSEKEEPING = "about dfib itself"

_WRITTEN = "sequences and identities as they are written"
_DEFINITION = """\
TEXT is a rule, a generating function, a formula or Mathematica's call, as the OEIS writes them:
    a(n) = 2*a(n-1) + a(n-2), a(0) = 0, a(1) = 1
    G.f.: x/(1-2x-x^2)
    Sum_{k=1..n} F(k)^3
    LinearRecurrence[{2, 1}, {0, 1}, 40]"""

VALUES = {name.replace("_", "-"): entry for name, entry in CATALOGUE.items()}
VALUES["term"] = CATALOGUE["linear_recurrence"]._replace(
    group=_WRITTEN,
    summary="term n of a sequence, from its definition",
    definition=_DEFINITION,
    example="'Sum_{k=1..n} F(k)^3' 1e18 --mod 10^9+7",
)

OTHERS = {
    "table": Entry(PAPER, "H(i, j) for i <= m across and j <= n upwards", SPIN, "7 7", _CORNER),
    "plot": Entry(
        PAPER,
        "a heat map of H(i, j): residues, or log size",
        SPIN,
        "300 300 --mod 5 -o f.png",
        _CORNER,
    ),
    "describe": Entry(
        _WRITTEN,
        "the terms, rule, generating function and formula of a sequence",
        _DEFINITION,
        "'x/(1-2x-x^2)'",
        {},
    ),
    "prove": Entry(
        _WRITTEN,
        "a proof of a statement for all indices, or a counterexample",
        "TEXT is an identity, a congruence such as F(5n) == 0 (mod 5), or an inequality.\n"
        "It may end with conditions such as: , for m >= n >= 2\n"
        "Variables are integers from 0. The status is 0 if it is proved, 1 if it is false, and 2\n"
        "if it cannot be read or decided.",
        "'F(2n) = F(n)*L(n)'",
        {},
    ),
    "info": Entry(_HOUSEKEEPING, "the versions, the kernel and the number of threads", "", "", {}),
    "completion": Entry(
        _HOUSEKEEPING,
        "a script that completes these commands in a shell",
        "Save it where the shell looks for completions, or source it.",
        "bash > ~/.local/share/bash-completion/completions/dfib",
        {},
    ),
}
