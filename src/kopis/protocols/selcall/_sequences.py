"""Judging a run of tones as a whole: is it a call, and is it all of one?

Times are in nominal tone lengths, and strengths in multiples of the floor, in which noise moves
an amplitude by 0.7 either way.
"""

from collections.abc import Mapping
from itertools import pairwise
from statistics import fmean, median

from kopis.protocols.selcall._codes import REPEAT, read
from kopis.protocols.selcall._tilt import levelled
from kopis.protocols.selcall._tones import CLEAR, Flank, Tone

RUN_ENDS_AFTER = 1.8
LONGEST_RUN = 40

_FEWEST_TONES = 5
_STATUS_TONES = 6
_PACE = (0.74, 1.28)  # EEA 20 % slow is 0.69 of ZVEI-1, and ZVEI-1 20 % fast is 1.4 of EEA
_STEP = (0.6, 1.6)
_HURRIED_END = 0.68  # times the usual step: noise that leans on a call does not keep its time
_PAUSE = 1.45  # times the usual step
_WIDEST_TONE = 1.35
_CLEAR_END = 4.2  # noise that passed for a first or last tone would make a wrong call, not just a missed one
_MISSING_BY = 2.8  # four standard deviations: a tone that was sent is almost never this much too weak
_SIXTH_MISSING_BY = 3.0  # beside five tones the mistake makes a valid code, so it must be rarer still
_ECHO = 0.2  # of a tone's amplitude: less is leakage or reverberation
_LOUDEST_NOISE = 5.0  # coloured or changing noise gets this high
_STRAY = 0.4  # of the usual amplitude: what is less, and could be noise, is noise
_SUSPECT = 0.63  # up to here it may as well be a faded tone
_STEADY = 1.25  # the loudest tone of a call over its faintest, where nothing fades
_CLEAR_FIVE = 5.5  # five weaker tones are too often six, of which the noise took one


def codes_in(run: list[Tone], hertz: Mapping[str, float]) -> list[tuple[str, Tone]]:
    """Each code in a run with its first tone; nothing at all if any part of the run is in doubt."""
    if not _FEWEST_TONES <= len(run) <= LONGEST_RUN:
        return []
    if (level := levelled(run, hertz)) is not run and (codes := _codes_in(_without_strays(level))):
        return codes
    # Fading can look like a tilt. But after a true one, what seems a stray is a tone.
    kept = _without_strays(run)
    return _codes_in(kept) if level is run or len(kept) == len(run) else []


def _codes_in(run: list[Tone]) -> list[tuple[str, Tone]]:
    if len(run) < _FEWEST_TONES:
        return []
    groups = _split(run)
    if not (_is_empty(run[0].before, groups[0]) and _is_empty(run[-1].after, groups[-1])):
        return []
    codes = [(code, group[0]) for group in groups if (code := _code_of(group))]
    return codes if len(codes) == len(groups) else []


def _without_strays(run: list[Tone]) -> list[Tone]:
    """A mere blip before or after a strong call is no part of it."""
    usual = _usual_amplitude(run)
    strong = [
        index
        for index, tone in enumerate(run)
        if tone.amplitude > _ECHO * usual and not _could_be_noise(tone, below=_STRAY * usual)
    ]
    return run[strong[0] : strong[-1] + 1]


def _split(run: list[Tone]) -> list[list[Tone]]:
    # Fading pulls the middles of tones together in pairs, which makes the median short.
    steps = _steps(run)
    usual_step = max(median(steps), fmean([step for step in steps if step < _PAUSE] or [0]))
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
    if not (_is_clear(group) and _keeps_time(group)):
        return None
    return read("".join(tone.symbol for tone in group))


def _is_clear(group: list[Tone]) -> bool:
    amplitudes = [tone.amplitude for tone in group]
    if min(amplitudes) < _ECHO * max(amplitudes):  # speech swells and fades; a call does not
        return False
    if len(group) == _FEWEST_TONES and fmean(tone.amplitude / tone.floor for tone in group) < _CLEAR_FIVE:
        return False
    if _is_steady(group) and min(amplitudes[0], amplitudes[-1]) < _SUSPECT * min(amplitudes[1:-1]):
        return False  # a vowel beside the call
    suspect = _SUSPECT * _usual_amplitude(group)
    return not any(
        end.amplitude < _CLEAR_END * end.floor or _could_be_noise(end, below=suspect)
        for end in (group[0], group[-1])
    )


def _keeps_time(group: list[Tone]) -> bool:
    steps, is_fading = _steps(group), _is_strong(group) and not _is_steady(group)
    return (
        all(_STEP[0] < step < _STEP[1] for step in steps)
        and _PACE[0] < fmean(steps) < _PACE[1]
        and (min(steps[0], steps[-1]) > _HURRIED_END * median(steps) or is_fading)
    )


def _is_empty(flank: Flank, group: list[Tone]) -> bool:
    """No tone is there, and one as strong as the others would have shown: else six could pass for five."""
    usual = _usual_amplitude(group)
    if flank.foreign > max(_SUSPECT * usual, _LOUDEST_NOISE * flank.floor):
        return False
    least = max(CLEAR * flank.floor, _ECHO * min(tone.amplitude for tone in group))
    no_tone = flank.amplitude <= least or _could_be_noise(flank, below=_STRAY * usual)
    shortfall = fmean(tone.amplitude for tone in group) - flank.amplitude
    missing_by = _SIXTH_MISSING_BY if len(group) == _FEWEST_TONES else _MISSING_BY
    return no_tone and shortfall > missing_by * flank.floor


def _is_steady(group: list[Tone]) -> bool:
    inner = [tone.amplitude for tone in group[1:-1]]
    return max(inner) < _STEADY * min(inner) and _is_strong(group[1:-1])


def _is_strong(tones: list[Tone]) -> bool:
    return all(tone.amplitude > _LOUDEST_NOISE * tone.floor for tone in tones)


def _could_be_noise(heard: Tone | Flank, below: float) -> bool:
    return heard.amplitude < min(below, _LOUDEST_NOISE * heard.floor)


def _usual_amplitude(tones: list[Tone]) -> float:
    return median(tone.amplitude for tone in tones)


def _steps(tones: list[Tone]) -> list[float]:
    return [later.middle - earlier.middle for earlier, later in pairwise(tones)]
