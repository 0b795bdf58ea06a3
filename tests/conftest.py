import io

import numpy as np
import pytest
from hypothesis import settings

from stcmd.commands.registry import Registry
from stcmd.data.dataset import Dataset
from stcmd.data.missing import missing_to_nan
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.language.expressions.evaluator import evaluate_scalar
from stcmd.language.workspace import Workspace
from stcmd.output.transcript import Transcript, Writer

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")


class Stata:
    """A session to type into. `hints` holds what the last run sent to standard error."""

    def __init__(self):
        self.workspace = Workspace(Registry(), Transcript(Writer(None)))
        self.hints = ""

    def __call__(self, text):
        """Run do-file text and return what it printed."""
        stream, hints = io.StringIO(), io.StringIO()
        self.workspace.out.screen = Writer(stream, hints)
        try:
            self.workspace.interpreter.run_lines(text.splitlines())
        finally:
            self.hints = hints.getvalue()
        return stream.getvalue()

    def error(self, text):
        with pytest.raises(StataError) as caught:
            self(text)
        return caught.value

    def load(self, **columns):
        """Replace the data with doubles (NaN is missing) and strings."""
        arrays = {name: np.asarray(values) for name, values in columns.items()}
        self.workspace.data = Dataset(
            Variable.of(name, values, None if values.dtype.kind in "OU" else "double")
            for name, values in arrays.items()
        )

    def value(self, expression):
        return evaluate_scalar(self.workspace, expression)

    def column(self, name):
        """A variable's texts, or its numbers with NaN for missing."""
        variable = self.workspace.data[name]
        return variable.values if variable.is_string else missing_to_nan(variable.doubles())

    def matrix(self, name):
        """The values of `e(b)`, `r(table)` or a named matrix, with NaN for missing."""
        kind, _, stored = name.rstrip(")").partition("(")
        found = (
            self.workspace.stored_result(kind, stored) if stored else self.workspace.matrices[name]
        )
        return missing_to_nan(found.values)


@pytest.fixture
def new_stata(tmp_path, monkeypatch):
    """Makes sessions that work in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return Stata


@pytest.fixture
def stata(new_stata):
    return new_stata()


@pytest.fixture
def ipython(new_stata, tmp_path, monkeypatch):
    from IPython.core.interactiveshell import InteractiveShell

    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    shell = InteractiveShell.instance()
    yield shell
    shell.restore_sys_module_state()
    InteractiveShell.clear_instance()
