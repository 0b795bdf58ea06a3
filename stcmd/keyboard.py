"""Whether someone can type."""

import sys


def has_keyboard() -> bool:
    if sys.platform == "win32" and sys.stdin.isatty():
        # Windows calls NUL a terminal too, but only a console has a mode.
        import ctypes
        import msvcrt

        handle = ctypes.c_void_p(msvcrt.get_osfhandle(sys.stdin.fileno()))
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong())))
    return sys.stdin.isatty()
