"""Fuzzes each of Kopis's own parsers with atheris, and exits 1 if any raises what it should not, or hangs.

Keep each input that it prints among that parser's seeds in `tests/support/parsers.py`, which a test replays.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from contextlib import nullcontext
from pathlib import Path

import atheris

from benchmarks.targets import misses, show

_SECONDS_AN_INPUT = 10


def fuzz(parser, folder, seconds):
    """It ends the process."""
    (corpus := folder / "corpus").mkdir()
    for number, seed in enumerate(parser.seeds):
        (corpus / str(number)).write_bytes(seed)
    limits = [f"-max_total_time={seconds}", f"-timeout={_SECONDS_AN_INPUT}", "-print_final_stats=1"]
    atheris.Setup([sys.argv[0], str(corpus), f"-artifact_prefix={folder}/found-", *limits], parser.survive)
    atheris.Fuzz()


def fuzz_apart(name, seconds):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "benchmarks.fuzzing", name, f"--seconds={seconds}", f"--in={folder}"]
        run = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
        tried = re.search(r"number_of_executed_units: (\d+)", run.stderr)
        show(
            f"{name}: failures in {int(tried[1]) if tried else 0:,} inputs", int(run.returncode != 0), most=0
        )
        for found in Path(folder).glob("found-*"):
            print(f"  {found.read_bytes()!r}")
        if run.returncode:
            print(run.stdout[-1500:] or run.stderr[-1500:])


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fuzzing", description=__doc__)
    parser.add_argument("names", nargs="*", help="of parsers; default: all")
    parser.add_argument("--seconds", type=int, default=30, help="for each; default: %(default)s")
    parser.add_argument("--in", dest="folder", type=Path, help="fuzz one parser in this process and folder")
    options = parser.parse_args()
    with atheris.instrument_imports(include=["kopis"]) if options.folder else nullcontext():
        from tests.support.parsers import PARSERS
    if options.folder:
        fuzz(PARSERS[options.names[0]], options.folder, options.seconds)
    for name in options.names or PARSERS:
        fuzz_apart(name, options.seconds)
    return bool(misses)


if __name__ == "__main__":
    sys.exit(main())
