"""Fit FORMULA to a CSV with statsmodels, with random effects for its `event` and any `station` column."""

import sys

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf

path, formula = sys.argv[1:]
data = pd.read_csv(path).assign(everything=1)
factors = {name: f"0 + C({name})" for name in ("event", "station") if name in data}
model = smf.mixedlm(formula, data, groups="everything", re_formula="0", vc_formula=factors)
fit = model.fit(reml=True, method="lbfgs")
sigmas = dict(zip(model.exog_vc.names, np.sqrt(fit.vcomp), strict=True))
table = pd.DataFrame({"value": fit.fe_params, "error": fit.bse_fe, **sigmas, "remaining": np.sqrt(fit.scale)})
print(table.to_csv(index=False), end="")
