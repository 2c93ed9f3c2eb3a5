"""The map of a made-up country of Czechia's size: its import, routes, tiles, search and panning.

`--keep FOLDER` keeps the country and its centre there, and uses them again. See also `peer.py`.
"""

import argparse
import json
import random
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import numpy as np

from benchmarks.maps import country, peer
from benchmarks.targets import misses, show
from kopis.centre.config import Config
from kopis.centre.site import boot, interpreter
from tests.support import browsers
from tests.support.centre import Centre, prepare_data

# While it is dragged for some seconds, the time of each frame.
_FRAMES = """() => new Promise((resolve) => {
  const times = [];
  const note = (now) => window.isDone ? resolve(times) : (times.push(now), requestAnimationFrame(note));
  window.isDone = false;
  requestAnimationFrame(note);
})"""


def timed(work, *arguments, **options):
    began = time.perf_counter()
    result = work(*arguments, **options)
    return 1000 * (time.perf_counter() - began), result


def show_times(name, times, most):
    show(f"{name}, median", np.median(times), "ms")
    show(f"{name}, 95th percentile", np.percentile(times, 95), "ms", most)


def import_country(folder, data):
    if not (source := folder / "country.osm.pbf").exists():
        country.write(source)
    (folder / "kopis.toml").write_text(f'data_dir = "{data}"')
    command = [sys.executable, "-m", "kopis", "import", "map", source, "--config", folder / "kopis.toml"]
    show("The import", timed(subprocess.run, command, check=True)[0] / 60_000, "min", 40)
    show("Its peak memory", resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 2**20, "GB", 4)


def somewhere(chance, is_city=False):
    column, row = chance.randrange(4, country.COLUMNS - 4), chance.randrange(4, country.ROWS - 4)
    return (column // 10 * 10 + 4, row // 10 * 10 + 4) if is_city else (column, row)


def near(chance, column, row, kilometres):
    """Anywhere in that circle, but on the map."""
    away, angle = kilometres / 3.5 * chance.random() ** 0.5, chance.uniform(0, 2 * np.pi)
    east = np.clip(column + 0.5 + away * np.cos(angle), 0.3, country.COLUMNS - 0.3)
    north = np.clip(row + 0.5 + away * np.sin(angle), 0.3, country.ROWS - 0.3)
    return float(country.SOUTH + north * country.HIGH), float(country.WEST + east * country.WIDE)


def measure_routes(chance):
    from kopis.centre.places import roads

    show(
        "Reading the roads, after a start", timed(roads.trips, [(50, 15)], (50, 15), is_patient=True)[0], "ms"
    )
    for kilometres in (15, 55):  # the 30 nearest of all units, and of professional ones
        times, by_road = [], []
        for _ in range(10):
            middle = somewhere(chance)
            stations = [near(chance, *middle, kilometres) for _ in range(30)]
            first, _trips = timed(roads.trips, stations, near(chance, *middle, 4), is_patient=True)
            for _ in range(10):
                took, trips = timed(roads.trips, stations, near(chance, *middle, 4), is_patient=True)
                times.append(took)
                by_road += [trip.by_road for trip in trips]
        show_times(f"30 stations within {kilometres} km to one point", times, 50)
        show("  the first time that these stations are asked for", first, "ms")
        show("  found by road", 100 * np.mean(by_road), "%")


def measure_search(chance):
    from kopis.centre.places.search import indexes, search

    show("Indexing the names, after a start", timed(indexes)[0], "ms")
    interpreter.settle()
    forms = {
        "A house": lambda town, one, _other: (f"{one} 5, {town}", one),
        "A house, with a typo and a spare word": lambda town, one, _other: (
            f"{one[:2]}{one[3:]} 5 {town} dvur",
            one,
        ),
        "A crossing": lambda town, one, other: (f"{one} x {other} {town}", "×"),
        "A kilometre": lambda *_names: (f"D25 km {chance.randrange(10, 300)},3 Brno", "km"),
    }
    for name, form in forms.items():
        times, hits = [], 0
        for _ in range(200):
            place = somewhere(chance)
            text, expected = form(
                country.town_of(*place), country.street_of(*place, 2), country.street_of(*place, 15)
            )
            took, found = timed(search, text)
            times.append(took)
            hits += any(expected in one.address for one in found[:3])
        show_times(name, times, 50)
        show("  among the first three", hits / 2, "%")


def measure_pages(chance, node):
    with browsers.chromium() as browser:
        page = browser.new_context(base_url=node.url, viewport={"width": 1920, "height": 1080}).new_page()
        page.set_default_timeout(120_000)
        browsers.log_in(page, node, "admin", "/map/")
        for name, zooms_out in (("houses", 0), ("a city", 2), ("a district", 3), ("a region", 2)):
            if not zooms_out:
                page.fill("#words", "{1:.5f}, {0:.5f}".format(*country.centre_of(34, 24)))
                page.click("#found-1")
                zooms_out = -2
            for _ in range(abs(zooms_out)):
                page.click(".leaflet-control-zoom-out" if zooms_out > 0 else ".leaflet-control-zoom-in")
                page.wait_for_timeout(600)
            page.wait_for_selector(".squares[data-painted]:last-child", state="attached")
            gaps = np.diff(drag(page))
            show(f"Panning over {name}", 1000 / gaps.mean(), "fps", least=30)
            show("  its slowest frames, 95th percentile", np.percentile(gaps, 95), "ms")
        cookies = {cookie["name"]: cookie["value"] for cookie in page.context.cookies()}
    with httpx.Client(base_url=node.url, cookies=cookies) as client:
        url, times = client.get("/map/base/").json()["own"]["url"], []
        for number in range(600):
            level, (east, north) = 5 + number % 10, country.centre_of(*somewhere(chance, number % 3 == 0))
            x, y = (east / 360 + 0.5), 0.5 - np.arcsinh(np.tan(np.radians(north))) / (2 * np.pi)
            took, answer = timed(client.get, f"{url}/{level}/{int(x * 2**level)}/{int(y * 2**level)}")
            times.append(took)
            assert answer.content
        show_times("A tile, over HTTP", times, 30)
        idle = [timed(client.get, "/healthz")[0] for _ in range(200)]
        with ThreadPoolExecutor(1) as pool:
            ends = [{"from": f"49.0{number},12.9", "to": f"50.7{number},17.3"} for number in range(10)]
            routes, busy = pool.submit(lambda: [node.api("GET", "/routes", params=one) for one in ends]), []
            while not routes.done():
                busy.append(timed(client.get, "/healthz")[0])
        assert all(answer.json()["by_road"] for answer in routes.result())
        show("A request to an idle node, 99th percentile", np.percentile(idle, 99), "ms")
        show("  while routes across the whole country are searched", np.percentile(busy, 99), "ms", 50)


def drag(page):
    """Three strokes of 900 pixels, and back."""
    page.evaluate(f"() => {{ window.frames_ = ({_FRAMES})() }}")
    for start, end in [(1300, 400)] * 3 + [(400, 1300)] * 3:
        page.mouse.move(start, 500)
        page.mouse.down()
        page.mouse.move(end, 500, steps=45)
        page.mouse.up()
    return page.evaluate("() => { window.isDone = true; return window.frames_ }")


def main(folder):
    data, chance = folder / "kopis-data", random.Random(1)
    if not (data / "map").exists():
        (folder / "tokens").write_text(json.dumps(prepare_data(data)))
        import_country(folder, data)
    with tempfile.TemporaryDirectory() as own:
        node = Centre(Path(own), (data, json.loads((folder / "tokens").read_text()))).start()
        try:
            measure_pages(chance, node)
        finally:
            node.stop()
    boot.open_centre(Config(data_dir=data, language="en"))
    measure_routes(chance)
    measure_search(chance)
    from kopis.centre.places import roads

    peer.compare(folder, roads.conditions("car"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--keep", type=Path)
    with tempfile.TemporaryDirectory() as scratch:
        main(parser.parse_args().keep or Path(scratch))
    sys.exit(bool(misses))
