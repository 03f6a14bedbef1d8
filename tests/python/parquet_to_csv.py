"""Print a Parquet file as CSV."""

import sys

import pandas as pd

print(pd.read_parquet(sys.argv[1]).to_csv(index=False), end="")
