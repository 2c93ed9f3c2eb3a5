"""The files of deploy/ on three sites, with nginx, Patroni, etcd and PostgreSQL, under load and faults.

It needs root. Each kind of fault comes once, and then they come at random.

python -m benchmarks.sites --count 2000
"""

import argparse
import asyncio
import os
import statistics
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from benchmarks.cluster import verdict
from benchmarks.targets import misses, show
from tests.faults.cluster.rig import PEAK_TIMES_100
from tests.faults.sites import network
from tests.faults.sites.faults import FAULTS
from tests.faults.sites.rig import ThreeSites
from tests.faults.sites.watch import Watch


async def run(folder: Path, count: int, seed: int, only: list[str]) -> int:
    kinds = [fault for fault in FAULTS if not only or fault.__name__ in only]
    outages = defaultdict(list)
    async with ThreeSites.running(folder, seed=seed, warnings=20 * count + 50) as rig:
        rig.texts_a_second = PEAK_TIMES_100 / 100
        async with rig.loaded():
            watching = rig.begin((watch := Watch(rig)).keep())
            for number in range(count):
                fault = kinds[number] if number < len(kinds) else rig.dice.choice(kinds)
                seconds = await fault(rig) or {}
                await rig.until_whole()
                seconds["requests"] = await watch.longest_outage()
                outages[fault].append(max(seconds.values()))
                said = ", ".join(f"{part} {each:.1f} s" for part, each in seconds.items())
                print(
                    f"{number + 1:4} {fault.__name__:32} load {os.getloadavg()[0]:4.1f}  {said}", flush=True
                )
                if (folder / "enough").exists():
                    break
            watching.cancel()
        assert await asyncio.to_thread(rig.sites[0].start("kopis-backup").wait) == 0, "the backup failed"
        for fault, each in outages.items():
            name = f"{fault.__name__}, n = {len(each)}, median {statistics.median(each):.1f} s"
            show(f"{name}, longest", max(each), "s", FAULTS[fault])
        return verdict(rig)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--count", type=int, default=2 * len(FAULTS))
    parser.add_argument("--only", nargs="+", choices=[fault.__name__ for fault in FAULTS])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--folder", type=Path, help="a new one, for the logs; a file named enough in it ends the run"
    )
    options = parser.parse_args()
    network.isolate()
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch).chmod(0o755)  # for the users postgres and etcd
        folder = (options.folder or Path(scratch, "sites")).resolve()
        failed = asyncio.run(run(folder, options.count, options.seed, options.only))
    sys.exit(failed or bool(misses))


if __name__ == "__main__":
    main()
