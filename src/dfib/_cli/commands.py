"""The subcommands: one for each function in the catalogue, and these others."""

from dfib._functions.cli_support import CATALOGUE, PAPER, SPIN, Argument, Entry

_CORNER = {"m": Argument("the last i"), "n": Argument("the last j")}
_HOUSEKEEPING = "about dfib itself"

VALUES = {name.replace("_", "-"): entry for name, entry in CATALOGUE.items()}

OTHERS = {
    "table": Entry(PAPER, "H(i, j) for i <= m across and j <= n upwards", SPIN, "7 7", _CORNER),
    "plot": Entry(
        PAPER,
        "a heat map of H(i, j): residues, or log size",
        SPIN,
        "300 300 --mod 5 -o f.png",
        _CORNER,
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
