"""stcmd: a fast command-line tool that speaks Stata.

The Python API loads on first use, so that the command line starts at once.
"""

TYPE_CHECKING = False  # importing `typing` would cost more than all the rest of `import stcmd`
if TYPE_CHECKING:
    from stcmd.errors import StataError
    from stcmd.ui.magic import load_ipython_extension
    from stcmd.ui.session import CommandError, Result, Session

__version__ = "0.1.0"
__all__ = ["CommandError", "Result", "Session", "StataError", "load_ipython_extension"]
_HOMES = {"StataError": "stcmd.errors", "load_ipython_extension": "stcmd.ui.magic"}


def __getattr__(name: str) -> object:
    from importlib import import_module

    if name not in __all__:
        raise AttributeError(f"module 'stcmd' has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "stcmd.ui.session")), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
