"""Prints a benchmark's figures, and remembers the targets that were missed."""

misses = []


def show(name, value, unit, target=None):
    verdict = "" if target is None else f"  (target {target} {unit}{', MISSED' if value > target else ''})"
    print(f"{name:<66}{value:>9.2f} {unit}{verdict}", flush=True)
    if target is not None and value > target:
        misses.append(name)
