"""Times pyfixest on saved arrays. It runs on its own, so that it may have its own packages."""

import sys
import time

import numpy as np
import pandas as pd
import pyfixest

data = pd.DataFrame(dict(np.load(sys.argv[1])))
formula = "y ~ x0 + x1 + x2 + x3 + x4 | worker + firm"
options = {"vcov": {"CRV1": "worker"}, "lean": True, "copy_data": False, "store_data": False}
if sys.argv[2] == "lsmr":
    options["demeaner"] = pyfixest.LsmrDemeaner()
pyfixest.feols(formula, data[data.worker < 2000].copy(), **options)
start = time.perf_counter()
fit = pyfixest.feols(formula, data, **options)
print(time.perf_counter() - start, fit.coef().iloc[0], fit.se().iloc[0])
