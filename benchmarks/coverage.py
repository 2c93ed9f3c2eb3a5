"""Times coverage studies as the console makes them. Prints each figure, and exits 1 on a miss.

A study here is the levels, the people, the findings, the summary and the picture for the map.
"""

import math
import statistics
import sys
import time

import numpy as np
import shapely

from benchmarks.targets import misses, show
from kopis.geo import coverage
from kopis.geo.gazetteer import settlements
from kopis.geo.residents import Source, Town
from kopis.geo.shapes import approximate_borders, disc
from kopis.geo.sirens import Siren
from tests.support.usage import megabytes

KINDS = ["electronic", "electronic", "rotary", "rotary", "address-system"]
ROUNDS = 5


def scattered(area, count, chance):
    west, south, east, north = area.bounds
    points = chance.uniform((south, west), (north, east), (10 * count, 2))
    return points[shapely.contains_xy(area, points[:, 1], points[:, 0])][:count].tolist()


def furnished(area, towns, addresses, sirens):
    """Towns with their borders and addresses, and sirens in them by turns."""
    chance = np.random.default_rng(1)
    centres = scattered(area, towns, chance) if towns > 1 else [[area.centroid.y, area.centroid.x]]
    codes = [str(number) for number in range(towns)]
    borders = approximate_borders([centre[::-1] for centre in centres], codes) if towns > 1 else {"0": area}
    communities, each = [], addresses // towns
    for code, centre in zip(codes, centres, strict=True):
        homes = chance.normal(centre, 0.00013 * math.sqrt(each), (each, 2))
        town = Town(code, *centre, 3 * each, Source.IMPORTED, code)
        communities.append(coverage.Community(town, *homes.T, np.ones(each), True, borders[code]))
    places = [(communities[number % towns], number // towns) for number in range(sirens)]
    return [
        Siren(str(number), KINDS[number % 5], town.latitudes[home], town.longitudes[home], edition=2022)
        for number, (town, home) in enumerate(places)
    ], communities


def timed(sirens, communities, area):
    """The median seconds by the clock and of the processor, and the study."""
    times = []
    for _round in range(ROUNDS):
        started = time.perf_counter(), time.process_time()
        study = coverage.Study(sirens, area, communities)
        coverage.summary_of(study, coverage.findings_of(study))
        coverage.picture_of(study)
        times.append((time.perf_counter() - started[0], time.process_time() - started[1]))
    return *map(statistics.median, zip(*times, strict=True)), study


def main():
    town = disc(49.4, 15.59, 3500)
    clock, processor, study = timed(*furnished(town, 1, 8000, 20), town)
    name = f"a town: {study.km2:.0f} km², 20 sirens, 8,000 addresses, {study.grid.cell_m} m cells"
    show(name, 1000 * clock, "ms", 300)
    show("  of the processor", 1000 * processor, "ms")
    started = time.process_time()
    sites = coverage.propose(study)
    show(f"  {len(sites)} sites proposed for its gaps, of the processor", time.process_time() - started, "s")

    places = settlements()
    region = approximate_borders([(p.longitude, p.latitude) for p in places], [p.region for p in places])[
        "CZ063"
    ]
    clock, processor, study = timed(*furnished(region, 700, 200_000, 700), region)
    show(
        f"a region: {study.km2:.0f} km², 700 sirens, 200,000 addresses, {study.grid.cell_m} m cells",
        clock,
        "s",
        5,
    )
    show("  of the processor", processor, "s")
    show("  peak memory of the whole process", megabytes("self", "VmHWM"), "MB", 500)

    costs = []
    for km2 in (1000, 4000, 16_000):
        area = disc(49.8, 15.4, 1000 * math.sqrt(km2 / math.pi))
        costs.append(timed(*furnished(area, km2 // 10, 30 * km2, km2 // 10), area)[1] / km2 * 1e6)
        show(f"{km2} km² with {km2 // 10} sirens: processor time for each 1,000 km²", costs[-1], "ms")
    show("the largest against the smallest", costs[-1] / costs[0], "times", 1.5)
    return bool(misses)


if __name__ == "__main__":
    sys.exit(main())
