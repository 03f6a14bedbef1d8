"""Uses FOLDER/map.html in headless Chromium, and checks what it shows against the GeoTIFFs."""

import os
import shutil
import sys
from pathlib import Path

import numpy as np
import rasterio
from playwright.sync_api import sync_playwright

folder = Path(sys.argv[1]).resolve()
address = (folder / "map.html").as_uri()
COLOUR_AT = "([x, y]) => [...document.getElementById('map').getContext('2d').getImageData(x, y, 1, 1).data]"


def pointed_place(page):
    words = page.inner_text("#place").split()
    latitude, longitude = (float(word[:-2]) * (-1 if word[-1] in "SW" else 1) for word in words[:2])
    return longitude, latitude


def check_readout(page, name, x, y):
    """Returns the place under the pointer, or None if it is too near a cell's edge to tell the cell."""
    page.mouse.move(x, y)
    place, shown = pointed_place(page), page.inner_text("#readout .shown td:last-child")
    assert page.get_attribute("#readout .shown", "data-layer") == name
    with rasterio.open(folder / f"{name}.tif") as raster:
        cells = {raster.index(place[0] + slack, place[1] + slack) for slack in (-6e-4, 6e-4)}
        if len(cells) > 1:
            return None
        value = raster.read(1)[cells.pop()]
    if np.isnan(value):
        assert shown == "no Vs30"
    else:
        np.testing.assert_allclose(float(shown), value, rtol=1e-3, atol=6e-4 * ("above" in name))
    return place


with sync_playwright() as playwright:
    chromium = os.environ.get("LARZEH_CHROMIUM") or shutil.which("chromium")
    assert chromium, "put chromium on PATH, or set LARZEH_CHROMIUM"
    page = playwright.chromium.launch(executable_path=chromium).new_page(
        viewport={"width": 1200, "height": 1500}
    )
    faults, requests = [], []
    page.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    box = page.locator("#map").bounding_box()
    x, y = round(box["x"] + box["width"] / 2), round(box["y"] + box["height"] / 2)

    pictures, checked = set(), 0
    for name in ["pga", "mmi", "psa_1_p84", "pga_above_0.1", "vs30"]:
        page.select_option("#layer", name)
        pictures.add(str([page.evaluate(COLOUR_AT, [at, 300]) for at in range(200, 600, 50)]))
        offsets = [(0, 0), (-150, 60), (90, -200), (210, 170)]
        checked += sum(check_readout(page, name, x + right, y + down) is not None for right, down in offsets)
    assert len(pictures) == 5 and checked >= 10

    page.select_option("#layer", "pgv")
    page.mouse.move(x + 40, y + 30)
    before = pointed_place(page)
    page.mouse.down()
    page.mouse.move(x - 60, y - 20)
    page.mouse.up()
    np.testing.assert_allclose(pointed_place(page), before, atol=2e-3, rtol=0)
    page.mouse.move(x + 40, y - 20)
    wide = pointed_place(page)[0] - before[0]
    page.click("#in")
    ends = []
    for right in (0, 100):
        check_readout(page, "pgv", x + right, y)
        ends.append(pointed_place(page)[0])
    np.testing.assert_allclose(wide / (ends[1] - ends[0]), 1.5, rtol=0.02)

    assert faults == [] and requests == [address], (faults, requests)
    print(page.inner_text("main"))
