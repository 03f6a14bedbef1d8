"""Ask OpenQuake about a GMPETable.

`medians TABLE M,RRUP;M,RRUP IMT...` prints the median and sigma of each IMT.
`hazard TABLE PGA...` prints a hazard curve for one point source.
"""

import sys

import numpy as np
from openquake.hazardlib.contexts import simple_cmaker
from openquake.hazardlib.gsim.gmpe_table import GMPETable

job, path, *arguments = sys.argv[1:]
gsim = GMPETable(gmpe_table=path)

if job == "medians":
    print("magnitude,rrup_km,imt,median,sigma_ln")
    for case in arguments[0].split(";"):
        magnitude, rrup_km = map(float, case.split(","))
        maker = simple_cmaker([gsim], arguments[1:], mags=[f"{magnitude:.2f}"])
        context = maker.new_ctx(1)
        context.mag, context.rrup = magnitude, rrup_km
        mean, sigma, _, _ = maker.get_mean_stds([context])
        for index, imt in enumerate(maker.imts):
            print(f"{magnitude},{rrup_km},{imt},{np.exp(mean[0, index, 0])},{sigma[0, index, 0]}")
else:
    from openquake.hazardlib.calc.hazard_curve import calc_hazard_curves
    from openquake.hazardlib.geo import NodalPlane, Point
    from openquake.hazardlib.mfd import ArbitraryMFD
    from openquake.hazardlib.pmf import PMF
    from openquake.hazardlib.scalerel import PointMSR
    from openquake.hazardlib.site import Site, SiteCollection
    from openquake.hazardlib.source import PointSource
    from openquake.hazardlib.tom import PoissonTOM

    region = "Active Shallow Crust"
    # M 6.5 once in a hundred years, 20 km below the site.
    source = PointSource(
        "1", "below", region, ArbitraryMFD([6.5], [0.01]), 1.0, PointMSR(), 1.0, PoissonTOM(50.0),
        0.0, 30.0, Point(51.4, 35.7), PMF([(1.0, NodalPlane(0, 90, 0))]), PMF([(1.0, 20.0)]),
    )  # fmt: skip
    sites = SiteCollection([Site(Point(51.4, 35.7), vs30=760.0)])
    levels_g = [float(level) for level in arguments]
    curves = calc_hazard_curves([source], sites, {"PGA": levels_g}, {region: gsim})
    print("probability", *curves["PGA"][0], sep="\n")
