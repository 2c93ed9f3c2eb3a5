"""Judging a run of tones as a whole: is it a call, and is it all of one?

Times are in nominal tone lengths, and strengths in multiples of the floor, in which noise moves
an amplitude by 0.7 either way.
"""

from itertools import pairwise
from statistics import fmean, median

from kopis.protocols.selcall._codes import REPEAT, read
from kopis.protocols.selcall._tones import CLEAR, Flank, Tone

RUN_ENDS_AFTER = 1.8
LONGEST_RUN = 40

_FEWEST_TONES = 5
_STATUS_TONES = 6
_PACE = (0.74, 1.28)  # EEA 20 % slow is 0.69 of ZVEI-1, and ZVEI-1 20 % fast is 1.4 of EEA
_SHORTEST_STEP = 0.6
_PAUSE = 1.45  # times the usual step
_WIDEST_TONE = 1.35
_CLEAR_END = 4.2  # noise that passed for a first or last tone would make a wrong call, not just a missed one
_MISSING_BY = 2.8  # four standard deviations: a tone that was sent is almost never this much too weak
_ECHO = 0.2  # of a tone's amplitude: less is leakage or reverberation


def codes_in(run: list[Tone]) -> list[tuple[str, Tone]]:
    """Each code in a run with its first tone; nothing at all if any part of the run is in doubt."""
    if not _FEWEST_TONES <= len(run) <= LONGEST_RUN:
        return []
    run = _without_echoes(run)
    if len(run) < _FEWEST_TONES:
        return []
    groups = _split(run)
    if not (_is_empty(run[0].before, groups[0]) and _is_empty(run[-1].after, groups[-1])):
        return []
    codes = [(code, group[0]) for group in groups if (code := _code_of(group))]
    return codes if len(codes) == len(groups) else []


def _without_echoes(run: list[Tone]) -> list[Tone]:
    """A mere blip before or after a strong call is no part of it."""
    least = _ECHO * median(tone.amplitude for tone in run)
    strong = [index for index, tone in enumerate(run) if tone.amplitude > least]
    return run[strong[0] : strong[-1] + 1]


def _split(run: list[Tone]) -> list[list[Tone]]:
    usual_step = median(_steps(run))
    groups = [[run[0]]]
    for previous, tone in pairwise(run):
        if tone.middle - previous.middle > _PAUSE * usual_step:
            groups.append([])
        groups[-1].append(tone)
    # No format has twelve tones: they are two statuses with no pause between them.
    if len(groups) == 1 and len(run) == 2 * _STATUS_TONES and run[_STATUS_TONES].symbol != REPEAT:
        return [run[:_STATUS_TONES], run[_STATUS_TONES:]]
    return groups


def _code_of(group: list[Tone]) -> str | None:
    if len(group) < _FEWEST_TONES or any(tone.width > _WIDEST_TONE for tone in group):
        return None
    if any(tone.amplitude < _CLEAR_END * tone.floor for tone in (group[0], group[-1])):
        return None
    steps = _steps(group)
    if min(steps) < _SHORTEST_STEP or not _PACE[0] < fmean(steps) < _PACE[1]:
        return None
    return read("".join(tone.symbol for tone in group))


def _is_empty(flank: Flank, group: list[Tone]) -> bool:
    """No tone is there, and one as strong as the others would have shown: else six could pass for five."""
    could_be_a_tone = flank.amplitude > max(
        CLEAR * flank.floor, _ECHO * min(tone.amplitude for tone in group)
    )
    shortfall = fmean(tone.amplitude for tone in group) - flank.amplitude
    return not could_be_a_tone and shortfall > _MISSING_BY * flank.floor


def _steps(tones: list[Tone]) -> list[float]:
    return [later.middle - earlier.middle for earlier, later in pairwise(tones)]
