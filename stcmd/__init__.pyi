from stcmd.errors import StataError
from stcmd.ui.session import CommandError, Result, Session

__all__ = ["CommandError", "Result", "Session", "StataError"]
__version__: str
