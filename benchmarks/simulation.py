"""Plays 10,000 seeded stories of the warning centre, one process a core, and exits 1 if any breaks a rule.

`python -m benchmarks.simulation FIRST LAST` plays only those seeds.
"""

import multiprocessing
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.targets import misses, show
from kopis.centre.config import Config
from kopis.centre.site import boot, interpreter

STORIES = 10_000
_SHRUNK = 3


def open_centre(folder):
    boot.open_centre(Config(data_dir=Path(tempfile.mkdtemp(dir=folder)), language="en"))
    import tests.simulation.warning.search  # noqa: F401

    interpreter.settle()


def play(seed):
    from tests.simulation.warning.search import breaches_of
    from tests.simulation.warning.seeds import story_of

    # As plain tuples: the parent process has no centre, and can't import the rules.
    return seed, len(story_of(seed).events), list(map(tuple, breaches_of(story_of(seed))))


def explain(seed, rule):
    from tests.simulation.warning.search import account_of
    from tests.simulation.warning.seeds import story_of

    return account_of(story_of(seed), rule)


def main(first=0, last=STORIES - 1):
    seeds, broken, events, began = range(first, last + 1), {}, 0, time.monotonic()
    with tempfile.TemporaryDirectory() as folder, multiprocessing.Pool(None, open_centre, [folder]) as pool:
        for seed, count, found in pool.imap(play, seeds, chunksize=10):
            events += count
            for rule, detail in found[:1]:
                broken[seed] = rule
                print(f"Seed {seed} breaks {rule}: {detail}", flush=True)
            if (seed + 1) % 500 == 0:
                print(f"  {seed + 1 - first} stories, {time.monotonic() - began:.0f} s", flush=True)
        for account in pool.starmap(explain, list(broken.items())[:_SHRUNK]):
            print(account)
    show(f"Stories that break a rule, of {len(seeds)} with {events} events", len(broken), most=0)
    return bool(misses)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
