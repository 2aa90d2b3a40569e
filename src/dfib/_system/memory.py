"""How much more memory the process may use."""

import sys
from collections.abc import Iterator

import dfib._system.environment as environment
from dfib._system.errors import describe_size

if sys.platform == "win32":
    from dfib._system.windows import own_limits, shared_limits
else:
    from dfib._system.posix import own_limits, shared_limits


def require_available(needed: int) -> None:
    available, limit = min(_headrooms())
    if needed > available:
        raise MemoryError(
            f"this needs about {describe_size(needed)} of memory, "
            f"and {limit} leaves {describe_size(max(available, 0))}"
        )


def _headrooms() -> Iterator[tuple[int, str]]:
    """The bytes left under each limit, with the limit's name."""
    if environment.memory is None:
        yield from shared_limits()
    else:
        yield environment.memory, "DFIB_MEMORY"
    yield from own_limits()
