"""Running a script in another interpreter, where a hang or an abort costs this one nothing."""

import subprocess
import sys


def run_script(path: str, text: str, seconds: float, *arguments: str) -> str | None:
    """What it prints when given `text`; None if it fails, cannot start or runs out of time."""
    if getattr(sys, "frozen", False) or not sys.executable:  # then that is not an interpreter
        return None
    command = [sys.executable, "-I", path, *arguments]
    try:
        return subprocess.run(
            command, input=text, capture_output=True, text=True, timeout=seconds, check=True
        ).stdout
    except (OSError, subprocess.SubprocessError):
        return None
