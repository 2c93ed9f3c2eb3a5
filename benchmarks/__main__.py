"""Runs every benchmark, one after another, and exits 1 if any has missed a target."""

import os
import pkgutil
import subprocess
import sys
import time

import benchmarks

_NOT_BENCHMARKS = {"__main__", "population", "screens", "targets"}


def main(asked):
    names = [
        found.name for found in pkgutil.iter_modules(benchmarks.__path__) if found.name not in _NOT_BENCHMARKS
    ]
    if unknown := set(asked) - set(names):
        sys.exit(f"no benchmark {min(unknown)}; there are: {', '.join(names)}")
    missed = []
    for name in asked or names:
        print(f"\n== {name} (load average {os.getloadavg()[0]:.1f})", flush=True)
        started = time.monotonic()
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False).returncode:
            missed.append(name)
        print(f"== {name} took {(time.monotonic() - started) / 60:.1f} min", flush=True)
    print(f"\nMissed or failed: {', '.join(missed)}" if missed else "\nEvery target is met.")
    return bool(missed)


sys.exit(main(sys.argv[1:]))
