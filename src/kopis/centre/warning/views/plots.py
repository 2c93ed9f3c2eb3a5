"""A sensor's readings as the numbers of an SVG drawing."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from django.db.models import QuerySet

from kopis.centre.warning.models import Reading
from kopis.protocols.jsvv import SensorState

_WIDTH, _HEIGHT = 600, 140


@dataclass(frozen=True, slots=True)
class Plot:
    line: str
    beyond_limits: str
    lowest: str
    highest: str
    since: datetime
    until: datetime


def plot_of(readings: QuerySet[Reading]) -> Plot | None:
    """Each column keeps its extremes, so a short peak shows in a year's plot too."""
    if len(rows := list(readings.exclude(value=None).values_list("at", "value", "state"))) < 2:
        return None
    times, values, states = np.array([(at.timestamp(), value, state) for at, value, state in rows]).T
    across = np.round((times - times[0]) / (np.ptp(times) or 1) * _WIDTH)
    down = (
        _HEIGHT - (values - values.min()) / np.ptp(values) * _HEIGHT
        if np.ptp(values)
        else np.full(len(values), _HEIGHT / 2)
    )
    columns = np.split(np.arange(len(rows)), np.flatnonzero(np.diff(across)) + 1)
    kept = sorted({int(column[pick(down[column])]) for column in columns for pick in (np.argmin, np.argmax)})
    return Plot(
        " ".join(f"{across[n]:.0f},{down[n]:.1f}" for n in kept),
        " ".join(
            f"M{across[n]:.0f} {down[n]:.1f}h0" for n in kept if SensorState(int(states[n])).is_past_a_limit
        ),
        f"{values.min():g}",
        f"{values.max():g}",
        rows[0][0],
        rows[-1][0],
    )
