"""Reading the files in which Linux describes a process. A missing file reads as empty."""

from collections.abc import Iterator
from functools import cache

from dfib._system.opening import opened

_ROOT = ""  # tests point this at a tree of their own


def read(path: str) -> str:
    try:
        with opened(_ROOT + path, "rb", 0) as file:
            return file.read().decode(errors="surrogateescape").strip()
    except OSError:
        return ""


def fields(path: str, *names: str, column: int = 1) -> dict[str, int]:
    """The numbers after `names`, in a file of lines such as "name: 12 kB"."""
    words = read(path).replace(":", " ").split()
    return {name: int(words[words.index(name) + column]) for name in names if name in words}


def _unescaped(path: str) -> str:
    """Each backslash starts three octal digits."""
    first, *rest = path.split("\\")
    return "".join([first, *(chr(int(part[:3], 8)) + part[3:] for part in rest)]).rstrip("/") + "/"


@cache
def _mounts(controller: str) -> list[tuple[str, str]]:
    """The cgroup shown by each mount of a v1 controller, or of v2 for "", and where it is."""
    found = []
    for line in read("/proc/self/mountinfo").splitlines():
        mount, _, source = line.partition(" - cgroup")
        if source and (
            controller in source.split()[-1].split(",") if controller else source[0] == "2"
        ):
            shown, folder = map(_unescaped, mount.split()[3:5])
            found.append((shown, folder))
    return found


def cgroups(controller: str) -> Iterator[str]:
    """The folders whose limits bind this process, its own cgroup first, each ending in "/"."""
    for line in read("/proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if controllers and controller not in controllers.split(","):
            continue
        for shown, folder in _mounts(controllers and controller):
            if f"{path}/".startswith(shown):
                names = [f"{name}/" for name in path[len(shown) :].split("/") if name]
                yield from (folder + "".join(names[:depth]) for depth in range(len(names), -1, -1))
