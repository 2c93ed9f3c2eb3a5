"""Plays 10,000 seeded stories of each simulation, one process a core, and exits 1 if any breaks a rule.

`python -m benchmarks.simulation intake FIRST LAST` plays only those seeds of that one.
"""

import multiprocessing
import sys
import tempfile
import time
from functools import partial
from importlib import import_module
from pathlib import Path

from benchmarks.targets import misses, show
from kopis.centre.config import Config
from kopis.centre.site import boot, interpreter
from tests.simulation.shrinking import account_of

STORIES = 10_000
_SHRUNK = 3
# The module of each that has `breaches_of`.
_SIMULATIONS = {"warning": "search", "intake": "world", "dispatch": "world", "telephone": "world"}


def open_centre(folder, name):
    boot.open_centre(Config(data_dir=Path(tempfile.mkdtemp(dir=folder)), language="en"))
    functions_of(name)
    interpreter.settle()


def functions_of(name):
    seeds, world = (import_module(f"tests.simulation.{name}.{one}") for one in ("seeds", _SIMULATIONS[name]))
    return seeds.story_of, world.breaches_of


def play(name, seed):
    story_of, breaches_of = functions_of(name)
    # As plain tuples: the parent process has no centre, and can't import the rules.
    return seed, len(story_of(seed).events), list(map(tuple, breaches_of(story_of(seed))))


def explain(name, seed, rule):
    story_of, breaches_of = functions_of(name)
    return account_of(story_of(seed), rule, breaches_of)


def search(name, first=0, last=STORIES - 1):
    seeds, broken, events, began = range(first, last + 1), {}, 0, time.monotonic()
    with (
        tempfile.TemporaryDirectory() as folder,
        multiprocessing.Pool(None, open_centre, [folder, name]) as pool,
    ):
        for seed, count, found in pool.imap(partial(play, name), seeds, chunksize=10):
            events += count
            for rule, detail in found[:1]:
                broken[seed] = rule
                print(f"Seed {seed} breaks {rule}: {detail}", flush=True)
            if (seed + 1) % 500 == 0:
                print(f"  {seed + 1 - first} stories, {time.monotonic() - began:.0f} s", flush=True)
        for account in pool.starmap(partial(explain, name), list(broken.items())[:_SHRUNK]):
            print(account)
    show(f"Stories of {name} that break a rule, of {len(seeds)} with {events} events", len(broken), most=0)


if __name__ == "__main__":
    for name in sys.argv[1:2] or _SIMULATIONS:
        search(name, *map(int, sys.argv[2:]))
    sys.exit(bool(misses))
