"""Floods a real `kopis serve` on SQLite. Prints each figure, and exits 1 if a target is missed."""

import argparse
import math
import os
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.sms import delays, kannel, rates, release, sources
from benchmarks.targets import misses, show
from tests.support.centre import Centre, prepare_data

PARTS = ("acknowledged", "processed", "located", "compared", "delays", "tenfold")
ROUNDS = 3
WAITS = {
    "new": ("A new text, located, until it is in the queue", 300),
    "chat": ("A text until it is in its open chat", 300),
    "flood chat": ("In a flood: a text until it is in its open chat", None),
    "flood call": ("In a flood: a call until it is offered on the screen", None),
    "flood stop": ("In a flood: STOP until its first audio", 1000),
}


def show_flood(title, texts, measured):
    show(f"{title}, {texts:,} texts", measured.processed, "/s", least=300)
    show("  processor time for each", measured.cpu_ms, "ms")
    show("  peak memory", measured.peak_mb, "MB")


def compare(make_centre, make_released, texts):
    """In turn, so that a slow spell of the machine meets both."""
    for title, count, links, least in (
        ("Fully processed", texts, "", 1.5),
        ("With two look-ups for each", texts // 2, sources.serve(), None),
    ):
        rounds = [
            [
                rates.of_kopis(make, count, to_the_end=True, links=links)
                for make in (make_centre, make_released)
            ]
            for _ in range(ROUNDS)
        ]
        ours, theirs = (rates.median_of(side) for side in zip(*rounds, strict=True))
        show(f"{title}, {count:,} texts", ours.processed, "/s", least=300)
        show("  processor time for each", ours.cpu_ms, "ms")
        show(f"  by {release.COMMIT}", theirs.processed, "/s")
        show("  processor time for each", theirs.cpu_ms, "ms")
        if links:
            show("  located within the time limit", 100 * ours.located, "%")
            show(f"  by {release.COMMIT}", 100 * theirs.located, "%")
        show("  ratio", ours.processed / theirs.processed, least=least)


def run(folder, parts, texts, has_kannel):
    prepared = folder / "prepared", prepare_data(folder / "prepared")

    def make_centre(links):
        return Centre(Path(tempfile.mkdtemp(dir=folder)), prepared, links)

    if "acknowledged" in parts:
        ours, theirs = [], []
        for serial in range(ROUNDS):
            ours.append(rates.of_kopis(make_centre, texts, to_the_end=False).acknowledged)
            if has_kannel:
                theirs.append(rates.of_kannel(folder / f"kannel{serial}", texts))
        show(f"Acknowledged by Kopis, {texts:,} texts", statistics.median(ours), "/s")
        if has_kannel:
            show("  by Kannel", statistics.median(theirs), "/s")
            show("  ratio", statistics.median(ours) / statistics.median(theirs), least=1)
        else:
            print("  Not compared: that needs Kannel's bearerbox, and unshare with network namespaces.")
    if "processed" in parts or "tenfold" in parts:
        show_flood("Fully processed", texts, once := rates.of_kopis(make_centre, texts, to_the_end=True))
    if "tenfold" in parts:
        tenfold = rates.of_kopis(make_centre, 10 * texts, to_the_end=True)
        show_flood("Fully processed", 10 * texts, tenfold)
        show("  processor time for each, against the smaller flood", tenfold.cpu_ms / once.cpu_ms, most=1.25)
    if "located" in parts:
        located = rates.of_kopis(make_centre, texts // 4, to_the_end=True, links=sources.serve())
        show_flood("With two look-ups for each", texts // 4, located)
    if "compared" in parts:
        compare(make_centre, release.centres(folder), texts // 5)
    if "delays" in parts:
        for key, seconds in delays.measure(make_centre, sources.serve(), 5 * texts).items():
            name, most = WAITS[key]
            show(f"{name}, median", 1000 * statistics.median(seconds), "ms")
            worst = sorted(seconds)[math.ceil(0.95 * len(seconds)) - 1]
            show(f"  95th percentile of {len(seconds)}", 1000 * worst, "ms", most)


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.sms", description=__doc__)
    parser.add_argument("--only", choices=PARTS, nargs="+", default=PARTS)
    parser.add_argument("--texts", type=int, default=20_000)
    options = parser.parse_args()
    has_kannel = kannel.enter_private_network()
    with tempfile.TemporaryDirectory(prefix="kopis-sms-") as folder:
        run(Path(folder), options.only, options.texts, has_kannel)
    print(f"Load average {os.getloadavg()[1]:.1f}. Targets missed: {len(misses)}.")
    return bool(misses)


sys.exit(main())
