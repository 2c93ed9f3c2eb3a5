"""De-emphasis, and a recorder's own filters, make low tones louder than high ones, or the reverse."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from statistics import median

from kopis.protocols.selcall._tones import Flank, Tone

# Powers of the frequency. De-emphasis is -1, and 20 dB over the tones of EEA is 2.4.
_SLIGHTEST, _STEEPEST = 0.4, 2.6
_STRONG = 8  # times the floor: noise moves weaker tones as much as a tilt does
_EXPLAINED = 0.5  # of the differences between tones, no more may be left


def levelled(run: list[Tone], hertz: Mapping[str, float]) -> list[Tone]:
    """As a flat channel would have given them, if one tilt explains how they differ. Else as they are."""
    strong = [tone for tone in run if tone.amplitude > _STRONG * tone.floor]
    points = [(math.log(hertz[tone.symbol]), math.log(tone.amplitude)) for tone in strong]
    slopes = [(y2 - y1) / (x2 - x1) for (x1, y1), (x2, y2) in combinations(points, 2) if x1 != x2]
    if len(strong) < 4 or not slopes or not _SLIGHTEST < abs(slope := median(slopes)) < _STEEPEST:
        return run
    if _spread([y - slope * x for x, y in points]) > _EXPLAINED * _spread([y for _x, y in points]):
        return run
    gains = {symbol: (own / 1500) ** -slope for symbol, own in hertz.items()}

    def flank(heard: Flank) -> Flank:
        """The tone that was missed there could be the one that the channel weakens most."""
        own = gains[heard.symbol]
        return Flank(heard.amplitude * own, heard.floor * max(gains.values()), heard.foreign, heard.symbol)

    def level(tone: Tone) -> Tone:
        gain, flanks = gains[tone.symbol], (flank(tone.before), flank(tone.after))
        return replace(
            tone, amplitude=tone.amplitude * gain, floor=tone.floor * gain, before=flanks[0], after=flanks[1]
        )

    return list(map(level, run))


def _spread(values: list[float]) -> float:
    middle = median(values)
    return sum(abs(value - middle) for value in values)
