"""Time pyRVT (`pyrvt PERIODS`), or pyRotd on 100 periods (`pyrotd RECORD`).

`pyrvt-cell` times the five peaks of one cell of a map.
"""

import sys

import numpy as np
from clock import fastest_s

FREQUENCIES_HZ = 1 / np.geomspace(0.01, 10, 100)


def pyrvt_s(periods: int | None) -> float:
    from pyrvt.motions import SourceTheoryMotion

    def spectrum(run: int) -> object:
        magnitude, distance_km = 5 + 0.1 * run, 10.0 + 5 * run
        motion = SourceTheoryMotion(
            magnitude,
            distance_km,
            "wna",
            peak_calculator="BT15",
            calc_kwds={"region": "wna", "mag": magnitude, "dist": distance_km},
        )
        if periods is None:
            return (
                motion.calc_peak(),
                motion.calc_peak(1 / (2 * np.pi * motion.freqs)),
                motion.calc_osc_accels(1 / np.array([0.3, 1, 3]), 0.05),
            )
        return motion.calc_osc_accels(1 / np.geomspace(0.01, 10, periods), 0.05)

    return fastest_s(spectrum)


def pyrotd_s(record_path: str) -> float:
    import pyrotd

    pyrotd.processes = 1
    record = np.loadtxt(record_path)
    return fastest_s(lambda _: pyrotd.calc_spec_accels(0.005, record, FREQUENCIES_HZ, 0.05))


if __name__ == "__main__":
    if sys.argv[1] == "pyrotd":
        print(pyrotd_s(sys.argv[2]))
    else:
        print(pyrvt_s(None if sys.argv[1] == "pyrvt-cell" else int(sys.argv[2])))
