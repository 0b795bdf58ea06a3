"""Keeping numpy's warnings from users, who see an overflow as a missing value or an error."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_numeric_warnings() -> Iterator[None]:
    """A filter, unlike `numpy.errstate`, also holds in the threads that fit the folds."""
    with warnings.catch_warnings():
        if not os.environ.get("STCMD_DEBUG"):
            warnings.simplefilter("ignore", RuntimeWarning)
        yield
