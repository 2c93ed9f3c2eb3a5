"""Prints every figure beside its target, plots success against SNR, and exits 1 if a target is missed."""

import argparse
import os
import sys
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy loads: the figures are for one core

from benchmarks.air import checks
from benchmarks.air.plot import plot
from benchmarks.air.signals import MODES


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.air", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a twentieth of the trials")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--plot", type=Path, default=Path("build/air.svg"), help="default: %(default)s")
    options = parser.parse_args()
    run = checks.Run(share=0.05 if options.quick else 1, seed=options.seed)
    print(f"Load average {os.getloadavg()[0]:.1f}; scores are right/wrong.")
    curves, missed = {}, 0
    for mode in MODES:
        print(f"\n{mode.name}")
        curves[mode] = run.curves(mode)
        for figure in run.figures(mode, curves[mode]):
            print(figure, flush=True)
            missed += not figure.met
    plot(curves, options.plot)
    print(f"\nThe plot is in {options.plot}. Targets missed: {missed}.")
    return bool(missed)


sys.exit(main())
