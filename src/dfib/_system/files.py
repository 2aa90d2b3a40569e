"""Writing files, and replacing one only once its new contents are complete."""

import errno
import io
import os
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from dfib._system.opening import open_into, opened

_MOST_LINKS = 40
_PIPE_BYTES = 1 << 20  # the most that Linux grants by default


def writer_for(file: IO[Any]) -> Callable[[bytes], object]:
    """A function that writes ASCII bytes, in full, to a text or binary file."""
    if isinstance(file, io.RawIOBase):
        return lambda piece: _write_fully(file, piece)
    try:
        file.write("")  # wrappers such as tempfile's are of neither class, so ask the file
    except TypeError:
        return file.write
    return lambda piece: file.write(piece.decode())


def is_closed_pipe(error: OSError) -> bool:
    """Windows reports a write to one as an invalid argument."""
    invalid = sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    return invalid or isinstance(error, BrokenPipeError)


def widen_pipe(file: IO[bytes]) -> None:
    """Lets a writer on Linux run further ahead of its reader. Any other file is left alone."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            if fcntl.fcntl(file, fcntl.F_GETPIPE_SZ) < _PIPE_BYTES:
                fcntl.fcntl(file, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


def _write_fully(file: io.RawIOBase, piece: bytes) -> None:
    rest = memoryview(piece)
    while rest:
        written = file.write(rest)
        if written is None:
            raise BlockingIOError(errno.EAGAIN, "a non-blocking file is not ready for more digits")
        rest = rest[written:]


def _replaceable(path: str) -> str | None:
    """The name to rename over, after following links; None if only `open` can do the job."""
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(path)
        folder = os.path.realpath(folder)
        # /dev/stdout and its kin name a file that is already open, even if it is a regular one.
        is_device = os.path.abspath(path).startswith("\\\\.\\")  # Windows's NUL, CON and pipes
        if not name or is_device or (folder + "/").startswith(("/proc/", "/dev/fd/")):
            return None
        path = os.path.join(folder, name)
        if not os.path.islink(path):
            return path if os.path.isfile(path) or not os.path.exists(path) else None
        path = os.path.join(folder, os.readlink(path))
    return None


def _writable_status(path: str) -> os.stat_result | None:
    """The status of an existing file, which must be one that `open` could write."""
    if not os.path.exists(path):
        return None
    with opened(path, "ab") as file:
        return os.fstat(file.fileno())


@contextmanager
def replacing(path: str) -> Iterator[IO[bytes]]:
    """Like open(path, "wb"), but a regular file changes only if the block succeeds."""
    target = _replaceable(path)
    if target is None:
        with opened(path, "wb") as file:
            yield file
        return

    temporary = os.path.join(os.path.dirname(target), f".dfib-{os.urandom(8).hex()}.tmp")
    held: list[IO[bytes]] = []
    try:
        old = _writable_status(target)
        with open_into(held, temporary, "xb") as file:
            if old is not None and sys.platform != "win32":  # there the folder decides
                with suppress(OSError):  # giving a file away takes privilege
                    os.fchown(file.fileno(), old.st_uid, old.st_gid)
                with suppress(OSError):  # some file systems have no modes
                    os.fchmod(file.fileno(), stat.S_IMODE(old.st_mode))
            yield file
        os.replace(temporary, target)
    except OSError as error:
        if error.errno is None or error.filename not in (None, temporary, target):
            raise
        raise OSError(error.errno, error.strerror, path) from None
    finally:
        with suppress(OSError):
            if held:  # Ctrl-C may have left it open, and Windows cannot remove an open file
                held[0].close()
            os.unlink(temporary)
