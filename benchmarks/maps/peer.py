"""Liechtenstein's roads beside OSRM's, with its profile for cars: 30 houses to one, 200 times.

It needs `liechtenstein-2024.osm.pbf` under `map` in the folder that `KOPIS_SAMPLES` names, and in
`KOPIS_OSRM_PYTHON` a Python of 3.12 or later that has `osrm-bindings`.
"""

import json
import os
import random
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np

from benchmarks.targets import show
from kopis.geo.maps.building import build
from kopis.geo.maps.file import MapFile
from kopis.geo.maps.mercator import position_of
from kopis.geo.maps.tasks import Tasks

_OSRM = """
import json, pathlib, subprocess, sys, time
import osrm
source, (starts, ends) = sys.argv[1], json.load(sys.stdin)
base = source.replace(".osm.pbf", ".osrm")
profile = pathlib.Path(osrm.__file__).parent / "share/profiles/car.lua"
for step in (["extract", "-p", profile, source], ["contract", base]):
    subprocess.run([sys.executable, "-m", "osrm", *step], check=True, capture_output=True)
engine, times, metres = osrm.OSRM(storage_config=base, use_shared_memory=False), [], []
for end in ends:
    points = [(east, north) for north, east in (*starts, end)]
    asked = osrm.TableParameters(
        coordinates=points, sources=list(range(30)), destinations=[30], annotations=["duration", "distance"]
    )
    began = time.perf_counter()
    table = engine.Table(asked)
    times.append(time.perf_counter() - began)
    metres.append([row[0] for row in table["distances"]])
print(json.dumps([times, metres]))
"""


def compare(folder, conditions):
    source = Path(os.environ.get("KOPIS_SAMPLES", "none"), "map", "liechtenstein-2024.osm.pbf")
    if not (source.exists() and (python := os.environ.get("KOPIS_OSRM_PYTHON"))):
        print("OSRM is not compared: KOPIS_SAMPLES or KOPIS_OSRM_PYTHON is missing.")
        return
    (target := folder / "liechtenstein.sqlite3").unlink(missing_ok=True)
    build(copy := Path(shutil.copyfile(source, folder / source.name)), target, None, lambda share: None)
    houses = [position_of(*row) for row in MapFile(target).rows("SELECT x, y FROM houses")]
    starts, ends = (random.Random(count).sample(houses, count) for count in (30, 200))
    theirs = subprocess.run(
        [python, "-c", _OSRM, copy],
        input=json.dumps([starts, ends]),
        text=True,
        stdout=subprocess.PIPE,
        check=True,
    )
    their_times, their_metres = json.loads(theirs.stdout)
    tasks, times, metres = Tasks(None), [], []
    for end in ends:
        began = time.perf_counter()
        trips = tasks.trips(target, conditions, starts, end, False)
        times.append(time.perf_counter() - began)
        metres.append([trip.metres for trip in trips])
    show("Liechtenstein, 30 to one: Kopis, median", 1000 * np.median(times), "ms")
    show("  OSRM", 1000 * np.median(their_times), "ms")
    show("  Kopis to OSRM", np.median(times) / np.median(their_times), "times", 2)
    ratios = np.array(metres) / np.array(their_metres, float)
    show("  routes within 10 % of OSRM's length", 100 * np.mean(np.abs(ratios - 1) <= 0.1), "%", least=90)
