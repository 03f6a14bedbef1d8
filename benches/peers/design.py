"""Time REQPY's matching: `design.py SEED.AT2 TARGET.csv MATCHED.txt`. The last gets its record, in g."""

import sys
from pathlib import Path

import numpy as np
from clock import fastest_s
from reqpy_M import generate_single_component_compatible_record


def main(seed_path: str, target_path: str, matched_path: str) -> float:
    lines = Path(seed_path).read_text().splitlines()
    rate_hz = 1 / float(lines[3].split()[3])
    seed_g = np.array(" ".join(lines[4:]).split(), dtype=float)
    periods_s, target_g = np.loadtxt(target_path, delimiter=",", skiprows=1, usecols=(0, 1)).T

    def match(_run: int) -> None:
        result = generate_single_component_compatible_record(
            seed_g, rate_hz, periods_s, target_g, T1PSA=0.05, T2PSA=4.0
        )
        np.savetxt(matched_path, result["sc"])

    return fastest_s(match, 2)


if __name__ == "__main__":
    print(main(*sys.argv[1:]))
