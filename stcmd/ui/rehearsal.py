"""Run small models to fill the cache of compiled loops, then make the file that is named."""

import os
import sys
from pathlib import Path

from stcmd.ui.cli import main

# Between them, these reach the loops that small data need too.
REHEARSAL = """
set obs 200
set seed 1
generate x = rnormal()
generate z = rnormal()
generate d = x + z + rnormal()
generate y = d + rnormal() > 0
xporegress y d, controls(x z) xfolds(2)
xpologit y d, controls(x z) xfolds(2)
generate g = mod(_n, 40)
poregress y d, controls(x z) vce(cluster g)
lpoly d x, degree(1) nograph
"""


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(19)
    if main(["-c", REHEARSAL]) == 0:
        Path(sys.argv[1]).touch()
