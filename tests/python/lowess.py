"""Prints statsmodels' robust LOWESS of each frequency in a decay.csv."""

import sys

import numpy as np
import pandas as pd
from statsmodels.nonparametric.smoothers_lowess import lowess

print("lowess_log10")
for _, rows in pd.read_csv(sys.argv[1]).groupby("frequency_hz"):
    x = np.log10(rows["distance_km"])
    print(*lowess(rows["normalised_log10"], x, frac=0.4, it=3, return_sorted=False), sep="\n")
