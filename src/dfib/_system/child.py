"""Running a script in another interpreter, where a hang or an abort costs this one nothing.

The child starts in this file, which makes sure that it ends, and then runs the script. So this file
imports nothing from dfib.
"""

import faulthandler
import os
import runpy
import signal
import subprocess
import sys
from contextlib import suppress

_ANSWER = "answer:"  # start-up code, such as a sitecustomize, may print lines of its own
_SPARE_SECONDS = 1.0
_PR_SET_PDEATHSIG = 1


def run_script(path: str, text: str, seconds: float, *arguments: str) -> str | None:
    """What the script's function `answer` returns for `text` and the arguments; None if it fails,
    cannot start or runs out of time. The text and the answer are single lines of ASCII."""
    if getattr(sys, "frozen", False) or not sys.executable:  # then that is not an interpreter
        return None
    command = [sys.executable, "-I", __file__, str(seconds), str(os.getpid()), path, *arguments]
    try:
        output = subprocess.run(
            command, input=text.encode(), capture_output=True, timeout=seconds, check=True
        ).stdout
    except (OSError, subprocess.SubprocessError):
        return None
    lines = output.decode("ascii", "replace").splitlines()
    answers = [line.removeprefix(_ANSWER) for line in lines if line.startswith(_ANSWER)]
    return answers[0] if len(answers) == 1 else None


def _bound_lifetime(seconds: float, parent: int) -> None:
    """Ends this process on time everywhere, and on Linux as soon as its parent has gone."""
    # That watchdog is a thread in C, so it runs while an extension module holds the GIL.
    faulthandler.dump_traceback_later(max(seconds, 0) + _SPARE_SECONDS, exit=True)
    if sys.platform == "linux":
        with suppress(ImportError, OSError, AttributeError):
            import ctypes

            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_uint64(signal.SIGKILL))
        os.kill(parent, 0)  # raises if it went before that


if __name__ == "__main__":
    allowed, parent_id, script, *given = sys.argv[1:]
    _bound_lifetime(float(allowed), int(parent_id))
    print("\n" + _ANSWER + runpy.run_path(script)["answer"](sys.stdin.read(), *given))
