"""Reading the files in which Linux describes a process. A missing file reads as empty."""

import os
from collections.abc import Iterator


def read(path: str) -> str:
    try:
        with open(path, "rb", buffering=0) as file:
            return file.read().decode(errors="replace").strip()
    except OSError:
        return ""


def fields(path: str, *names: str) -> dict[str, int]:
    """The numbers after `names`, in a file of lines such as "name: 12 kB"."""
    words = read(path).replace(":", " ").split()
    return {name: int(words[words.index(name) + 1]) for name in names if name in words}


def cgroups(
    controller: str, membership: str = "/proc/self/cgroup", root: str = "/sys/fs/cgroup"
) -> Iterator[str]:
    """The folders whose limits bind this process, its own cgroup first, each ending in "/"."""
    for line in read(membership).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            names = [name for name in path.split("/") if name]
            for depth in range(len(names), -1, -1):
                yield os.path.join(root, controllers, *names[:depth], "")
