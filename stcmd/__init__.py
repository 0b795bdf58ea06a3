"""stcmd: a fast command-line tool that speaks Stata.

The Python API loads on first use, so that the command line starts at once. Type checkers read
__init__.pyi instead.
"""

__version__ = "0.2.0"
_HOMES = {
    "CommandError": "stcmd.ui.session",
    "Result": "stcmd.ui.session",
    "Session": "stcmd.ui.session",
    "StataError": "stcmd.errors",
    "load_ipython_extension": "stcmd.ui.magic",
}
__all__ = ["CommandError", "Result", "Session", "StataError"]


def __getattr__(name: str) -> object:
    from importlib import import_module

    if name not in _HOMES:
        raise AttributeError(f"module 'stcmd' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
