"""Refusing work that cannot fit into memory before it starts."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from stcmd.errors import StataError

_ALWAYS_AVAILABLE = 1 << 24  # smaller requests are not worth the look-ups
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def require_memory(nbytes: int, what: str) -> None:
    """Raise r(909) if `what` needs more bytes than this process can still get."""
    if nbytes > _ALWAYS_AVAILABLE and nbytes > (available := available_memory()):
        hint = f"{what} would need {_size(nbytes)}, and {_size(available)} is available"
        raise StataError(909, "op. sys. refuses to provide memory", hint)


def available_memory() -> int:
    """The tightest of physical memory, the container's limit and the address-space limit."""
    mapped, resident = _bytes_in_use()
    room = [sys.maxsize]
    with suppress(AttributeError, ValueError, OSError):  # Windows has no sysconf
        room.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") - resident)
    if sys.platform == "win32":
        room.append(_room_on_windows())
    for path in _CGROUP_LIMITS:
        with suppress(ValueError, OSError):  # "max" means no limit
            room.append(int(Path(path).read_text()) - resident)
    with suppress(ImportError):
        import resource

        limit = resource.getrlimit(resource.RLIMIT_AS)[0]
        if limit != resource.RLIM_INFINITY:
            room.append(limit - mapped)
    return max(min(room), 0)


if sys.platform == "win32":

    def _room_on_windows() -> int:
        """Physical memory, or what the system can still promise if that is less."""
        import ctypes
        import struct

        layout = struct.Struct("2I7Q")  # MEMORYSTATUSEX, which starts with its own size
        status = ctypes.create_string_buffer(struct.pack("I", layout.size), layout.size)
        if not ctypes.windll.kernel32.GlobalMemoryStatusEx(status):
            return sys.maxsize
        _, _, physical, _, _, uncommitted, *_ = layout.unpack(status.raw)
        return min(physical, uncommitted)


def _bytes_in_use() -> tuple[int, int]:
    """This process's address space and resident memory, or zeros where they are unknown."""
    try:
        mapped, resident = Path("/proc/self/statm").read_text().split()[:2]
        page = os.sysconf("SC_PAGE_SIZE")
    except (OSError, AttributeError):
        return 0, 0
    return int(mapped) * page, int(resident) * page


def _size(nbytes: int) -> str:
    return f"{nbytes / 2**30:,.1f} GB" if nbytes >= 2**30 else f"{nbytes / 2**20:,.0f} MB"
