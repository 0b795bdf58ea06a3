"""Whether someone can type, and how to start a process that their Ctrl-C does not reach."""

import sys
from typing import Any

# Arguments of Popen. Windows has no sessions; there the flag is CREATE_NO_WINDOW, a hidden console.
BEYOND_CTRL_C: dict[str, Any] = (
    {"creationflags": 0x08000000} if sys.platform == "win32" else {"start_new_session": True}
)


def has_keyboard() -> bool:
    if sys.platform == "win32" and sys.stdin.isatty():
        # Windows calls NUL a terminal too, but only a console has a mode.
        import ctypes
        import msvcrt

        handle = ctypes.c_void_p(msvcrt.get_osfhandle(sys.stdin.fileno()))
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong())))
    return sys.stdin.isatty()
