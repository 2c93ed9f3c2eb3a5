"""Times the imports of a generated country, `locate` and the search. Exits 1 on a missed target.

The country has 6,258 municipalities with borders of four million points, and three million addresses.
"""

import argparse
import random
import subprocess
import sys
import tempfile
import time
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
import shapely

from benchmarks.targets import misses, show
from kopis.centre import config
from kopis.centre.site import boot
from kopis.geo.gazetteer import folded, settlements
from kopis.geo.shapes import approximate_borders, disc
from tests.support.places import ADDRESS_HEADER, TO_S_JTSK, shapefiles

MUNICIPALITIES, ADDRESSES, QUERIES = 6258, 3_000_000, 2000
COMMON = [
    "Nádražní",
    "Školní",
    "Zahradní",
    "Krátká",
    "Polní",
    "Luční",
    "Nová",
    "Husova",
    "Komenského",
    "Palackého",
    "Lipová",
    "Sportovní",
]
SYLLABLES = [start + vowel for start in "bčdhjklmnprstvz" for vowel in "aeo"]
# The import reports its own peak: a child's `ru_maxrss` starts at its parent's.
IMPORT = """
import atexit, re, time
peak = lambda: re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
atexit.register(lambda: print(peak(), time.process_time()))
from kopis.cli.app import main
main()
"""


def word(chance, endings):
    return (
        "".join(chance.choices(SYLLABLES, k=chance.choice([2, 2, 3]))) + chance.choice(endings)
    ).capitalize()


def country():
    """The gazetteer's places, and made-up villages between them: name, latitude, longitude, people."""
    chance = random.Random(1)
    towns = list(
        {
            (p.latitude, p.longitude): (p.name, p.latitude, p.longitude, p.population) for p in settlements()
        }.values()
    )
    while len(towns) < MUNICIPALITIES:
        _name, latitude, longitude, _people = chance.choice(towns)
        position = (latitude + chance.uniform(-0.02, 0.02), longitude + chance.uniform(-0.03, 0.03))
        towns.append((word(chance, ["ov", "ice", "ín"]), *position, chance.randint(50, 500)))
    return {str(500_001 + number): town for number, town in enumerate(towns)}


def write_borders(path, towns):
    borders = approximate_borders(
        [(east, north) for _name, north, east, _people in towns.values()], list(towns)
    )
    features = []
    for code, border in borders.items():
        if not border.is_empty:
            largest = shapely.orient_polygons(
                max(shapely.get_parts(border), key=shapely.area), exterior_cw=True
            )
            points = shapely.get_coordinates(largest.exterior.segmentize(largest.length / 640))
            features.append((points, {"KOD": code, "NAZEV": towns[code][0]}))
    path.write_bytes(shapefiles(OBCE_P=features))


def write_addresses(path, towns):
    """A file for each municipality, as RÚIAN has. Returns a sample: street, number, town and position."""
    chance, sample, key = random.Random(2), [], 0
    scale = ADDRESSES / sum(max(town[3], 50) ** 0.85 for town in towns.values())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for code, (name, latitude, longitude, people) in towns.items():
            count = round(scale * max(people, 50) ** 0.85) + 1
            east, north = TO_S_JTSK(longitude, latitude)
            parts = [name, *(word(chance, ["ov", "ice"]) for _ in range(int(count**0.5 / 12)))]
            streets = {word(chance, ["ova", "ská", "ní"]) for _ in range(count // 25)}
            streets = sorted(streets.union(chance.sample(COMMON, 6))) if count > 500 else [""]
            spots = {
                street: (chance.choice(parts), *(chance.gauss(0, 12 * count**0.5) for _ in "xy"))
                for street in streets
            }
            rows = [ADDRESS_HEADER]
            for house in range(count):
                street, number, key = streets[house % len(streets)], house // len(streets) + 1, key + 1
                part, x, y = spots[street]
                x, y = x - east + chance.uniform(-200, 200), y - north + chance.uniform(-200, 200)
                numbers = f"{house % 9999 + 1};{number if street else ''}"
                rows.append(
                    f"{key};{code};{name};;;;;;{part};;{street};č.p.;{numbers};;58856;{x:.2f};{y:.2f};"
                )
                if chance.random() < QUERIES / ADDRESSES:
                    sample.append((street or part, number, name, latitude, longitude))
            archive.writestr(f"CSV/{code}.csv", "\r\n".join(rows).encode("cp1250", "replace"))
    return sample


def time_import(kind, path, folder):
    """Meanwhile this process writes, as a server would, and notes its longest wait."""
    from django.db import transaction

    from kopis.centre.core.models import Installation

    started, longest = time.monotonic(), 0
    with subprocess.Popen([sys.executable, "-c", IMPORT, "import", kind, path], cwd=folder, stdout=-1) as run:
        while run.poll() is None:
            before = time.monotonic()
            with transaction.atomic():
                Installation.objects.update(mode="live")
            longest = max(longest, time.monotonic() - before)
            time.sleep(0.05)
        said = run.stdout.read().decode().splitlines()
    assert run.returncode == 0
    show(f"import {kind}: {said[0]}", time.monotonic() - started, "s")
    kilobytes, seconds = map(float, said[-1].split())
    show("  of the processor", seconds, "s")
    show("  its peak memory", kilobytes / 1000, "MB")
    show("  the longest wait of another writer", longest, "s")


def timed(calls):
    times, results = [], []
    for call in calls:
        started = time.perf_counter()
        results.append(call())
        times.append((time.perf_counter() - started) * 1000)
    return times, results


def slip(text, chance):
    at = chance.randrange(1, len(text) - 1)
    return text[:at] + text[at + 1 :] if len(text) > 5 else text


def time_queries(sample):
    from kopis.centre.places import people
    from kopis.centre.places.atlas import atlas
    from kopis.centre.places.queries import locate
    from kopis.centre.places.search import indexes, search

    for name, work in {"borders": atlas, "people": people.grid, "names": indexes}.items():
        show(f"once after an import, in the background: {name}", timed([work])[0][0] / 1000, "s")
    for name in ("first time", "again"):
        times, _ = timed(partial(locate, one[3] + 0.01, one[4]) for one in sample)
        show(f"locate, {name}: 95 %", np.percentile(times, 95), "ms")
    chance = random.Random(3)
    styles = {
        "street, number and town": lambda street, number, town: f"{street} {number}, {town}",
        "the same unaccented, with a typo": lambda street, number, town: folded(
            f"{town} {slip(street, chance)} {number}"
        ),
        "street and number": lambda street, number, town: f"{street} {number}",
        "the first 2 to 5 letters": lambda street, number, town: street[: chance.randint(2, 5)],
        "street and number, within 5 km": lambda street, number, town: f"{street} {number}",
    }
    for name, style in styles.items():
        areas = [disc(*one[3:], 5000) if "within" in name else None for one in sample]
        times, results = timed(
            partial(search, style(*one[:3]), regions=["CZ063"], within=area)
            for one, area in zip(sample, areas, strict=True)
        )
        hits = [
            any(found.place.startswith(town) and str(number) in found.address for found in result[:3])
            for (_street, number, town, *_position), result in zip(sample, results, strict=True)
        ]
        show(f"search, {name}: median", np.median(times), "ms")
        show(
            f"  95 % (worst {max(times):.0f} ms; the house among the first 3: {np.mean(hits):.1%})",
            np.percentile(times, 95),
            "ms",
            100,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database-url", help="An empty PostgreSQL database, instead of SQLite.")
    parser.add_argument("--folder", type=Path, help="Keeps the files and the centre there, for the next run.")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        (folder := options.folder or Path(scratch)).mkdir(exist_ok=True)
        url = options.database_url
        (folder / "kopis.toml").write_text(f'database_url = "{url}"' if url else "")
        boot.open_centre(config.load(folder / "kopis.toml"))
        towns = country()
        write_borders(folder / "borders.zip", towns)
        sample = write_addresses(folder / "addresses.zip", towns)
        time_import("boundaries", "borders.zip", folder)
        time_import("addresses", "addresses.zip", folder)
        time_queries(sample)
    return bool(misses)


if __name__ == "__main__":
    sys.exit(main())
