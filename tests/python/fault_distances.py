"""Prints OpenQuake's Rrup, Rjb and hypocentral distance for the sites of a CSV file.

Arguments: the file, then latitude, longitude and depth of the hypocentre, strike, dip, length and
width. The plane is centred on the hypocentre.
"""

import csv
import sys

import numpy as np
from openquake.hazardlib.geo import Mesh, PlanarSurface, Point

latitude, longitude, depth, strike, dip, length, width = map(float, sys.argv[2:])
hypocentre = Point(longitude, latitude, depth)
across, drop = width / 2 * np.cos(np.radians(dip)), width / 2 * np.sin(np.radians(dip))


def corner(along, down):
    azimuth = strike + np.degrees(np.arctan2(down * across, along * length / 2))
    return hypocentre.point_at(np.hypot(length / 2, across), down * drop, azimuth % 360)


plane = PlanarSurface.from_corner_points(corner(-1, -1), corner(1, -1), corner(1, 1), corner(-1, 1))
with open(sys.argv[1]) as file:
    rows = list(csv.DictReader(file))
sites = Mesh(*(np.array([float(row[name]) for row in rows]) for name in ("longitude", "latitude")))
print("rrup_km,rjb_km,rhyp_km")
distances = (
    plane.get_min_distance(sites),
    plane.get_joyner_boore_distance(sites),
    hypocentre.distance_to_mesh(sites),
)
for row in zip(*distances, strict=True):
    print(*row, sep=",")
