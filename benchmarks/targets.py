"""Prints a benchmark's figures, and remembers the targets that were missed."""

misses = []


def show(name, value, unit="", most=None, *, least=None):
    target = f"at most {most}" if most is not None else f"at least {least}" if least is not None else ""
    if (most is not None and value > most) or (least is not None and value < least):
        misses.append(name)
        target += ", MISSED"
    print(f"{name:<68}{value:>10,.{2 if value < 20 else 0}f} {unit:<5} {target}", flush=True)
