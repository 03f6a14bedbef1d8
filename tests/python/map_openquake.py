"""Imports the fields in a folder as OpenQuake's risk calculators do, and prints what it then holds."""

import sys
from pathlib import Path

from openquake.calculators.base import import_gmfs_csv
from openquake.commonlib import datastore, readinput

folder = Path(sys.argv[1]).resolve()
(folder / "job.ini").write_text(
    "[general]\ncalculation_mode = scenario\nsites_csv = sites.csv\ngmfs_csv = gmfs.csv\n"
    "reference_vs30_value = 760\nintensity_measure_types = PGA, PGV, SA(0.3), SA(1.0), SA(3.0)\n"
)
job = readinput.get_oqparam(str(folder / "job.ini"))
sites = readinput.get_site_collection(job)
with datastore.DataStore(str(folder / "calc_1.hdf5"), mode="w") as store:
    store["oqparam"] = job
    import_gmfs_csv(store, job, sites)
    fields = store.read_df("gmf_data")
fields["longitude"], fields["latitude"] = sites.lons[fields.sid], sites.lats[fields.sid]
print(fields.to_csv(index=False))
