"""Time marginaleffects, in an environment of its own: it needs an older polars than stcmd does."""

import sys
import time

import marginaleffects
import numpy as np
import pandas as pd
import statsmodels.formula.api as smf

frame = pd.DataFrame(dict(np.load(sys.argv[1])))
fit = smf.logit("y ~ " + " + ".join(frame.columns[:-1]), frame).fit(disp=False)
start = time.perf_counter()
slopes = marginaleffects.avg_slopes(fit)
seconds = time.perf_counter() - start
print(seconds, dict(zip(slopes["term"], slopes["estimate"], strict=True))["x0"])
