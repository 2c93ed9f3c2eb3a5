"""Three nodes on PostgreSQL with a synchronous standby: random faults, or a soak.

python -m benchmarks.cluster faults --count 200
python -m benchmarks.cluster soak --minutes 60
"""

import argparse
import asyncio
import os
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from benchmarks.targets import misses, show
from tests.faults.cluster import faults
from tests.faults.cluster.rig import PEAK_TIMES_100, Rig
from tests.support import usage

TARGET_SECONDS = {"kill_a_node": 5, "promote_the_standby": 10}
_WARM_MINUTES = 10  # for the caches and pools to fill


async def run_faults(folder: Path, count: int, seed: int, only: list[str]) -> int:
    kinds = [fault for fault in faults.FAULTS if not only or fault.__name__ in only]
    outages: dict[str, list[float | None]] = defaultdict(list)

    def note(name: str, seconds: dict[str, float] | None) -> None:
        outages[name].append(max(seconds.values()) if seconds else None)
        said = ", ".join(f"{part} {each:.1f} s" for part, each in (seconds or {}).items())
        number = sum(map(len, outages.values()))
        print(f"{number:4} {name:28} load {os.getloadavg()[0]:4.1f}  {said}", flush=True)

    async with Rig.running(folder, seed=seed, warnings=6 * count + 50, is_durable=True) as rig:
        async with rig.loaded():
            await faults.inflict(rig, count, note, kinds)
        print("\nfault                          times  median  longest")
        for name, each in outages.items():
            timed = [seconds for seconds in each if seconds]
            spread = f"{statistics.median(timed):6.1f} s {max(timed):6.1f} s" if timed else ""
            print(f"{name:30} {len(each):5} {spread}")
        for name in TARGET_SECONDS.keys() & outages.keys():
            show(f"Service back after {name}, the longest", max(outages[name]), "s", TARGET_SECONDS[name])
        return verdict(rig)


async def run_soak(folder: Path, minutes: float, seed: int) -> int:
    options = {"warnings": round(16 * minutes) + 20, "has_faults": False, "is_durable": True}
    async with Rig.running(folder, seed=seed, **options) as rig:
        rig.texts_a_second = PEAK_TIMES_100
        async with rig.loaded():
            began, memory, private = time.monotonic(), [], []
            for minute in range(1, round(minutes) + 1):
                await asyncio.sleep(began + 60 * minute - time.monotonic())
                [(unread,)] = await rig.sql("SELECT count(*) FROM sms_arrival WHERE turn IS NOT NULL")
                memory.append([node.megabytes for node in rig.nodes])
                # The system may take back idle pages of libraries, which would hide growth.
                private.append([usage.megabytes(node.process.pid, "RssAnon") for node in rig.nodes])
                sizes = " ".join(map("{:.0f} ({:.0f})".format, memory[-1], private[-1]))
                print(
                    f"minute {minute:3}  MB {sizes}  texts {len(rig.evidence.texts):7}"
                    f"  unacknowledged {rig.operator.backlog:5}  unread {unread:5}"
                    f"  load {os.getloadavg()[0]:.1f}",
                    flush=True,
                )
                if (folder / "enough").exists():
                    break
        first_at = {text.number: text.sent_at for text in reversed(rig.evidence.texts)}
        delays = {
            "acknowledged": [text.acknowledged_at - text.sent_at for text in rig.evidence.texts],
            "answered": [at - first_at[number] for number, at in rig.evidence.answered_at.items()],
        }
        for name, seconds in delays.items():
            cuts = statistics.quantiles(seconds, n=100)
            print(f"{name}: median {cuts[49]:.2f} s, 99 % {cuts[98]:.2f} s, longest {max(seconds):.2f} s")
        print("CPU seconds:", " ".join(f"{node.cpu_seconds:.0f}" for node in rig.nodes))
        show("The most memory of a node", max(map(max, memory)), "MB", 400)
        if len(memory) > _WARM_MINUTES:
            growth = max(
                last / warm for warm, last in zip(private[_WARM_MINUTES - 1], private[-1], strict=True)
            )
            show(
                f"Private memory at the end, against that after {_WARM_MINUTES} minutes", growth, "times", 1.1
            )
        return verdict(rig)


def verdict(rig: Rig) -> int:
    seen = rig.evidence
    counts = {
        name: len(getattr(seen, name))
        for name in ("texts", "railway", "statuses", "orders", "pages", "replies")
    }
    print(counts, flush=True)
    with rig.connect() as database:
        breaches = rig.breaches(database)
    for kind, sentence in breaches[:50]:
        print(f"{kind}: {sentence}")
    tracebacks = sum(node.output.count("Traceback") for node in rig.nodes)
    print(f"{len(breaches)} breaches, {len(seen.server_errors)} answers of 500, {tracebacks} tracebacks")
    return bool(breaches)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "what", nargs="?", choices=["faults", "soak"], help="without it, one and then the other"
    )
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--minutes", type=float, default=60, help="of the soak")
    parser.add_argument("--only", nargs="+", choices=[fault.__name__ for fault in faults.FAULTS])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--folder", type=Path, help="keeps the nodes' logs; a file soak/enough in it ends the soak"
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.folder or Path(scratch)
        failed = []
        if options.what != "soak":
            failed.append(
                asyncio.run(run_faults(folder / "faults", options.count, options.seed, options.only))
            )
        if options.what != "faults":
            failed.append(asyncio.run(run_soak(folder / "soak", options.minutes, options.seed)))
        sys.exit(any(failed) or bool(misses))


if __name__ == "__main__":
    main()
