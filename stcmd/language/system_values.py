"""c(): settings, limits and constants."""

from __future__ import annotations

import getpass
import math
import os
import string
import struct
import sys
import tempfile
import time
from collections.abc import Callable

from stcmd.data.missing import MISSING
from stcmd.data.storage import LONGEST_FIXED_STRING, NUMERIC_TYPES
from stcmd.language.dofiles.ado_path import AdoPath
from stcmd.language.dofiles.invocation import NEWEST_VERSION
from stcmd.language.dofiles.macros import LONGEST_MACRO
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace

_MONTHS = "January February March April May June July August September October November December"
_WEEKDAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday"
_LARGEST_FLOAT = 2.0**127 - 2.0**103
_LARGEST_DOUBLE = math.nextafter(MISSING, 0)
_INTEGERS = {name: kind for name, kind in NUMERIC_TYPES.items() if kind.is_integer}

_CONSTANTS: dict[str, float | str] = {
    "pi": math.pi,
    "alpha": " ".join(string.ascii_lowercase),
    "ALPHA": " ".join(string.ascii_uppercase),
    "Months": _MONTHS,
    "Mons": " ".join(month[:3] for month in _MONTHS.split()),
    "Weekdays": _WEEKDAYS,
    "Wdays": " ".join(day[:3] for day in _WEEKDAYS.split()),
    "stata_version": NEWEST_VERSION,
    "stcmd": 1,
    "os": {"win32": "Windows", "darwin": "MacOSX"}.get(sys.platform, "Unix"),
    "bit": 8 * struct.calcsize("P"),
    "byteorder": "lohi" if sys.byteorder == "little" else "hilo",
    "console": "console",
    "dirsep": "/",
    "SE": 1,
    "MP": 1,
    "more": "off",
    "rmsg": "off",
    "trace": "off",
    "dp": "period",
    "rng": "default",
    "rng_current": "mt64",
    "maxvar": 120_000,
    "max_k_theory": 120_000,
    "matsize": 65_534,
    "max_matdim": 65_534,
    "namelenchar": 32,
    "macrolen": LONGEST_MACRO,
    "max_macrolen": LONGEST_MACRO,
    "maxstrvarlen": LONGEST_FIXED_STRING,
    **{f"min{name}": kind.lowest for name, kind in _INTEGERS.items()},
    **{f"max{name}": kind.first_missing - 1 for name, kind in _INTEGERS.items()},
    "minfloat": -_LARGEST_FLOAT,
    "maxfloat": _LARGEST_FLOAT,
    "epsfloat": 2.0**-23,
    "mindouble": -_LARGEST_DOUBLE,
    "maxdouble": _LARGEST_DOUBLE,
    "epsdouble": sys.float_info.epsilon,
    "smallestdouble": sys.float_info.min,
}


def today() -> str:
    """As in ` 5 Mar 2024`, whatever the locale."""
    now = time.localtime()
    return f"{now.tm_mday:2d} {_MONTHS.split()[now.tm_mon - 1][:3]} {now.tm_year}"


def _user(workspace: Workspace) -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return ""


def _machine(workspace: Workspace) -> str:
    import platform

    return platform.machine()


def _host(workspace: Workspace) -> str:
    import platform

    return platform.node()


def _width(workspace: Workspace) -> int:
    """The bytes of one row."""
    return sum(
        int(v.storage[3:].replace("L", "8")) if v.is_string else v.values.itemsize
        for v in workspace.data
    )


_VALUES: dict[str, Callable[[Workspace], float | str]] = {
    "N": lambda workspace: workspace.data.nobs,
    "k": lambda workspace: len(workspace.data.names),
    "width": _width,
    "frame": lambda workspace: workspace.frames.current,
    "changed": lambda workspace: workspace.data.changed,
    "filename": lambda workspace: workspace.data.filename,
    "filedate": lambda workspace: workspace.data.timestamp,
    "adopath": lambda workspace: ";".join(workspace.state(AdoPath).entries),
    "sysdir_personal": lambda workspace: workspace.state(AdoPath).named["PERSONAL"] + "/",
    "sysdir_plus": lambda workspace: workspace.state(AdoPath).named["PLUS"] + "/",
    "level": lambda workspace: workspace.settings.level,
    "type": lambda workspace: workspace.settings.type,
    "logtype": lambda workspace: workspace.settings.logtype,
    "varabbrev": lambda workspace: "on" if workspace.settings.varabbrev else "off",
    "advice": lambda workspace: "on" if workspace.settings.advice else "off",
    "processors": lambda workspace: workspace.settings.processors or os.cpu_count() or 1,
    "processors_mach": lambda workspace: os.cpu_count() or 1,
    "processors_max": lambda workspace: os.cpu_count() or 1,
    "linesize": lambda workspace: workspace.out.linesize,
    "scheme": lambda workspace: workspace.graphs.scheme,
    "graphics": lambda workspace: "on" if workspace.graphs.graphics else "off",
    "noisily": lambda workspace: not workspace.out.quiet,
    "rc": lambda workspace: workspace.last_code,
    "rngstate": lambda workspace: workspace.random.state,
    "seed": lambda workspace: workspace.random.state,
    "version": lambda workspace: workspace.interpreter.invocation.version,
    "userversion": lambda workspace: workspace.interpreter.invocation.version,
    "current_date": lambda workspace: today(),
    "current_time": lambda workspace: time.strftime("%H:%M:%S"),
    "pwd": lambda workspace: os.getcwd(),
    "tmpdir": lambda workspace: tempfile.gettempdir(),
    "username": _user,
    "hostname": _host,
    "machine_type": _machine,
}


def system_value_names() -> list[str]:
    return sorted([*_VALUES, *_CONSTANTS], key=str.lower)


def system_value(workspace: Workspace, name: str) -> float | str | None:
    value = _VALUES[name](workspace) if name in _VALUES else _CONSTANTS.get(name)
    return value if value is None or isinstance(value, str) else float(value)


def named_result(workspace: Workspace, kind: str, name: str) -> Stored | None:
    """The value of c(name), or of a stored result such as r(name)."""
    return system_value(workspace, name) if kind == "c" else workspace.stored_result(kind, name)
