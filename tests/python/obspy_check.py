"""What ObsPy makes of a file, as CSV: `samples FILE` or `corrected FILE STATIONXML`."""

import sys

import obspy

job, path = sys.argv[1:3]

(trace,) = obspy.read(path)
if job == "corrected":
    inventory = obspy.read_inventory(sys.argv[3])
    trace.remove_response(
        inventory, "ACC", water_level=None, pre_filt=(0.025, 0.05, 40, 46), taper_fraction=0.01
    )
print("dt_s,start_s,value")
head = f"{trace.stats.delta},{trace.stats.starttime.timestamp}"
print("\n".join(f"{head},{value}" for value in trace.data))
