"""Where `write` can write, and what it leaves behind when it fails."""

import errno
import io
import itertools
import os
import stat
import subprocess
import sys
import tempfile
import threading

import pytest
from support import linux_only, posix_only, run_python

from dfib import forms
from dfib._arithmetic import kernel as _kernel
from dfib._system import proc

FORM = forms.fib(-300_000)
TEXT = FORM.value().digits() + "\n"


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "old.txt"
    path.write_text("old")
    return path


def assert_untouched(old):
    assert (old.read_text(), os.listdir(old.parent)) == ("old", [old.name])


@pytest.mark.parametrize("spell", [str, os.fsencode, lambda path: path])
def test_paths(tmp_path, spell):
    path = tmp_path / ("é" if sys.platform == "win32" else "x" * 255)  # MAX_PATH, or NAME_MAX
    FORM.write(spell(path))
    assert (path.read_text(), os.listdir(tmp_path)) == (TEXT, [path.name])


@pytest.mark.parametrize(
    "settings", [{"mode": "w+"}, {"mode": "w+", "encoding": "utf-16"}, {}, {"buffering": 0}]
)
def test_open_files_stay_open(settings):
    with tempfile.NamedTemporaryFile(**settings) as file:
        FORM.write(file)
        FORM.write(file.file)
        file.seek(0)
        assert file.read() == (2 * TEXT if "mode" in settings else 2 * TEXT.encode())


def test_a_raw_file_that_takes_a_little_at_a_time():
    class Trickle(io.RawIOBase):
        received = b""

        def write(self, data):
            self.received += data[:1000]
            return min(len(data), 1000)

    file = Trickle()
    FORM.write(file)
    assert file.received == TEXT.encode()


@posix_only
def test_modes_are_as_with_open(old):
    old.chmod(0o640)
    FORM.write(old)
    assert (old.read_text(), stat.S_IMODE(old.stat().st_mode)) == (TEXT, 0o640)
    ours, theirs = old.with_name("ours"), old.with_name("theirs")
    FORM.write(ours)
    theirs.write_text("")
    assert ours.stat().st_mode == theirs.stat().st_mode


@posix_only
def test_links_are_followed(old):
    for target in old.name, "new.txt":
        link = old.with_name("to-" + target)
        link.symlink_to(target)
        FORM.write(link)
        assert link.is_symlink()
        assert old.with_name(target).read_text() == TEXT


@posix_only
def test_a_named_pipe(tmp_path):
    pipe, received = tmp_path / "pipe", []
    os.mkfifo(pipe)
    reader = threading.Thread(target=lambda: received.append(pipe.read_text()))
    reader.start()
    FORM.write(pipe)
    reader.join()
    assert received == [TEXT]
    assert pipe.is_fifo()


def test_the_null_device():
    FORM.write(os.devnull)
    assert stat.S_ISCHR(os.stat(os.devnull).st_mode)


@posix_only
def test_dev_stdout_reaches_the_open_file(tmp_path):
    code = "from dfib import forms; forms.fib(10).write('/dev/stdout')"
    with open(tmp_path / "out", "w+") as file:
        subprocess.run([sys.executable, "-c", code], stdout=file, check=True)
        file.seek(0)
        assert file.read() == "55\n"


def test_a_bad_path_fails_before_the_computing(tmp_path):
    paths = [tmp_path / "missing" / "x", tmp_path, f"{tmp_path}/x/", ""]
    if sys.platform != "win32":
        paths.append(tmp_path / "loop")
        paths[-1].symlink_to("loop")
    for path in paths:
        with pytest.raises(OSError) as raised:
            forms.fib(10**15).write(path)
        assert raised.value.filename == str(path)
    with pytest.raises(TypeError, match="path_or_file"):
        FORM.write(1)


@linux_only
def test_a_full_disk(old):
    result = run_python(f"""
        import resource
        from dfib import forms
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))
        try:
            forms.fib(10**6).write({str(old)!r})
        except OSError as error:
            print(error.errno)
    """)
    assert result.stdout == f"{errno.EFBIG}\n"
    assert_untouched(old)


def test_ctrl_c(old, kernel):
    def interrupt(_):
        raise KeyboardInterrupt

    _kernel.observe(interrupt)
    with pytest.raises(KeyboardInterrupt):
        forms.fib(10**7).write(old)
    assert_untouched(old)


@pytest.mark.parametrize(
    "job",
    [proc.read, lambda path: forms.fib(10).write(path), lambda _: forms.fib(10).write(os.devnull)],
    ids=["read", "replace", "device"],
)
def test_ctrl_c_at_any_moment_drops_no_open_file(old, job):
    """A file that is dropped unclosed warns, which fails the test."""

    def interrupt(frame, event, _argument):
        # Unlike a signal, an error from here would make 3.10 skip a resumed generator's `finally`.
        if sys.version_info < (3, 11) and event == "call" and frame.f_lasti >= 0:
            return
        # Python runs signal handlers as a function starts, and as one in C returns.
        if event in ("call", "c_return") and next(events) == moment:
            raise KeyboardInterrupt

    job(str(old))  # so that no import is interrupted
    path, done = str(old), False
    for moment in itertools.count():  # noqa: B007
        events = itertools.count()
        try:
            sys.setprofile(interrupt)
            job(path)
            done = True
        except KeyboardInterrupt:
            pass
        finally:
            sys.setprofile(None)
        assert old.read_text() in ("old", "55\n")
        assert os.listdir(old.parent) == [old.name]
        if done:
            break
    assert moment > 3
