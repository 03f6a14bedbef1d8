"""Derive outlines.bin from countries-10m.json of the npm package world-atlas 2.0.2.

Usage: python outlines.py countries-10m.json outlines.bin. README.md describes the format.
"""

import json
import sys
from collections import Counter
from itertools import accumulate
from pathlib import Path
from typing import Any

from shapely import LineString

STEP_DEG = 0.004
TOLERANCE_DEG = 0.005
Line = list[tuple[float, float]]


def rings_of(geometry: dict[str, Any]) -> list[list[int]]:
    polygons = geometry["arcs"] if geometry["type"] == "MultiPolygon" else [geometry["arcs"]]
    return [ring for polygon in polygons for ring in polygon]


def line_of(topology: dict[str, Any], arcs: list[int]) -> Line:
    """The joined arcs in degrees, with no jump at 180."""
    (x_scale, y_scale), (x_start, y_start) = (topology["transform"][key] for key in ("scale", "translate"))
    line: Line = []
    for index in arcs:
        xs, ys = (accumulate(steps) for steps in zip(*topology["arcs"][max(index, ~index)], strict=True))
        points = [(x * x_scale + x_start, y * y_scale + y_start) for x, y in zip(xs, ys, strict=True)]
        for x, y in points if index >= 0 else reversed(points):
            line.append((x - 360 * round((x - line[-1][0]) / 360) if line else x, y))
    return line


def closed(ring: Line) -> Line:
    """Antarctica's coast goes once round the Earth, so it is closed through the pole."""
    (first, _), (last, _) = ring[0], ring[-1]
    return [*ring, (last, -90), (first, -90), ring[0]] if abs(first - last) > 180 else ring


def encoded(lines: list[Line], fewest_points: int) -> bytes:
    simple = [
        list(LineString(line).simplify(TOLERANCE_DEG, preserve_topology=False).coords) for line in lines
    ]
    kept = [line for line in simple if len(line) >= fewest_points]
    numbers = [len(kept)]
    for line in kept:
        numbers.append(len(line))
        last = [0, 0]
        for point in line:
            steps = [round(degrees / STEP_DEG) for degrees in point]
            numbers += [steps[0] - last[0], steps[1] - last[1]]
            last = steps
    data = bytearray()
    for number in numbers:
        rest = 2 * number if number >= 0 else -2 * number - 1
        while rest >= 128:
            data.append(128 + rest % 128)
            rest //= 128
        data.append(rest)
    return bytes(data)


def main(source: str, target: str) -> None:
    topology = json.loads(Path(source).read_text())
    land, countries = (
        [ring for geometry in topology["objects"][name]["geometries"] for ring in rings_of(geometry)]
        for name in ("land", "countries")
    )
    uses = Counter(max(index, ~index) for ring in countries for index in ring)
    borders = [line_of(topology, [index]) for index, count in uses.items() if count > 1]
    coasts = [closed(line_of(topology, ring)) for ring in land]
    Path(target).write_bytes(encoded(coasts, 4) + encoded(borders, 2))


if __name__ == "__main__":
    main(*sys.argv[1:])
