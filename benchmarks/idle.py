"""The processor time of a demo that nobody uses, with its simulated world. It exits 1 on a miss."""

import sys
import tempfile
import time
from pathlib import Path

from benchmarks.targets import misses, show
from tests.support.centre import Demo

FIRST_CHECK_SECONDS = 240  # a new centre first asks every siren three questions
SECONDS = 60


def share_of(demo, seconds):
    before = demo.cpu_seconds
    time.sleep(seconds)
    return 100 * (demo.cpu_seconds - before) / seconds


def main():
    with tempfile.TemporaryDirectory() as folder:
        demo = Demo(Path(folder)).start()
        try:
            show("While it checks its sirens", share_of(demo, FIRST_CHECK_SECONDS), "%")
            show("Idle", share_of(demo, SECONDS), "%", most=3)
        finally:
            demo.stop()
    return bool(misses)


if __name__ == "__main__":
    sys.exit(main())
