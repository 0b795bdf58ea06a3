"""`%load_ext stcmd`: the %%stata and %stata magics of IPython and Jupyter."""

from typing import Any

from IPython.core.error import UsageError
from IPython.core.magic import Magics, cell_magic, line_magic, magics_class, no_var_expand
from IPython.core.magic_arguments import argument, magic_arguments, parse_argstring
from IPython.display import Image, display

from stcmd.output.diagnosis import diagnosis
from stcmd.ui.session import CommandError, Result, Session


class StataCellError(CommandError):
    def _render_traceback_(self) -> list[str]:
        """IPython shows this instead of a traceback through stcmd's own code."""
        return [*str(self).splitlines(), *diagnosis(self).splitlines()]


@magics_class
class StataMagics(Magics):
    """All cells of a notebook share one session."""

    def __init__(self, shell: Any) -> None:
        super().__init__(shell)
        self.session = Session()
        self.variables: dict[str, Any] = shell.user_ns

    @magic_arguments("%stata")
    @argument("-d", metavar="FRAME", help="first load this DataFrame")
    @argument("-doutd", metavar="NAME", help="afterwards put the data into this variable")
    @argument("-ret", metavar="NAME", help="afterwards put r() into this variable")
    @argument("-eret", metavar="NAME", help="afterwards put e() into this variable")
    @argument("-qui", action="store_true", help="print nothing")
    @argument("-nogr", action="store_true", help="show no graphs")
    @cell_magic("stata")  # type: ignore[arg-type]
    def cell(self, line: str, cell: str) -> None:
        """Run the cell as Stata commands."""
        flags = parse_argstring(self.cell, line)
        if flags.d:
            try:
                self.session.data = self.variables[flags.d]
            except (KeyError, TypeError):
                raise UsageError(
                    f"-d needs the name of a DataFrame, and {flags.d} is not one"
                ) from None
        several = len(cell.strip().splitlines()) > 1
        result = self._run(cell.strip("\n"), several, not flags.qui, not flags.nogr)
        if flags.doutd:
            self.variables[flags.doutd] = self.session.data
        for name, kind in ((flags.ret, "r"), (flags.eret, "e")):
            if name:
                self.variables[name] = getattr(result, kind)

    @line_magic("stata")  # type: ignore[arg-type]
    @no_var_expand
    def line(self, line: str) -> None:
        """Run one Stata command."""
        self._run(line, echo=False, show=True, graphs=True)

    def _run(self, commands: str, echo: bool, show: bool, graphs: bool) -> Result:
        try:
            result = self.session.run(commands, echo=echo, show=show)
        except CommandError as error:
            _display(error.result.graphs if graphs else [])
            raise StataCellError(error, error.result) from None
        _display(result.graphs if graphs else [])
        return result


def _display(pictures: list[bytes]) -> None:
    for picture in pictures:
        display(Image(picture, format="png"))


def load_ipython_extension(shell: Any) -> None:
    shell.register_magics(StataMagics(shell))
