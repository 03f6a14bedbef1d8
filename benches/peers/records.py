"""Time RotD50 (`pyRotd PAIR` or `im-calculation PAIR`), or response removal (`ObsPy FOLDER`)."""

import sys
import time
from pathlib import Path

import numpy as np
from clock import fastest_s

PERIODS_S = np.geomspace(0.01, 10, 100)


def pyrotd_s(pair_path: str) -> float:
    import pyrotd

    pyrotd.processes = 1
    h1, h2 = np.loadtxt(pair_path).T
    return fastest_s(lambda _: pyrotd.calc_rotated_spec_accels(0.005, h1, h2, 1 / PERIODS_S, 0.05, [50]), 5)


def im_calculation_s(pair_path: str) -> float:
    from IM import ims

    h1, h2 = np.loadtxt(pair_path).T
    waveforms = np.stack([h1, h2, np.zeros_like(h1)])[:, np.newaxis, :]
    return fastest_s(lambda _: ims.pseudo_spectral_acceleration(waveforms, PERIODS_S, 0.005, cores=1), 5)


def obspy_s(folder: str) -> float:
    import obspy

    start_s = time.perf_counter()
    inventory = obspy.read_inventory(Path(folder) / "stations.xml")
    for path in Path(folder).glob("waveforms/*/*"):
        obspy.read(path, format="MSEED").remove_response(inventory, "ACC")
    return time.perf_counter() - start_s


if __name__ == "__main__":
    peers = {"pyRotd": pyrotd_s, "im-calculation": im_calculation_s, "ObsPy": obspy_s}
    print(peers[sys.argv[1]](sys.argv[2]))
