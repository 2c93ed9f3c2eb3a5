"""A call sign, a code or a frequency, in words."""

import re
from collections.abc import Iterator
from contextlib import suppress

from kopis.errors import KopisError
from kopis.protocols.ars import codes
from kopis.protocols.ars.call_signs import CallSign, call_signs_of, read_call_sign
from kopis.protocols.ars.codes import Activity, Alerting
from kopis.protocols.ars.frequencies import Ctcss, Frequency, UnknownFrequency, read_frequency
from kopis.protocols.ars.indexes import RadioKind, group_of, post_of
from kopis.protocols.ars.spelling import readings
from kopis.protocols.ars.territories import Territory, territories_of
from kopis.words import Words

Line = tuple[Words, str]

ACTIVITIES = {
    Activity.REQUEST_TO_SPEAK: Words("asks to speak", "žádost o spojení"),
    Activity.ON_THE_WAY: Words("on the way", "výjezd"),
    Activity.ON_SCENE: Words("at the scene", "na místě zásahu"),
    Activity.CONTAINED: Words("contained", "lokalizace"),
    Activity.EXTINGUISHED: Words("extinguished", "likvidace"),
    Activity.ON_PAGER: Words("reachable by pager", "dostupnost na pagingu"),
    Activity.ON_PHONE: Words("reachable by phone", "dostupnost na telefonu"),
    Activity.RETURNING: Words("returning", "odjezd z místa zásahu"),
    Activity.AT_BASE: Words("back at base", "příjezd na základnu"),
    Activity.READY: Words("ready", "ve výjezdové pohotovosti"),
    Activity.LOCAL: Words("local use", "lokální potřeba"),
    Activity.DISTRESS: Words("distress", "tísňové volání"),
}
CTCSS = {
    Ctcss.FORBIDDEN: Words("forbidden", "zakázána"),
    Ctcss.ALLOWED: Words("allowed", "možná"),
    Ctcss.USED: Words("used", "používá se"),
}
_ALARMS = {
    None: Words("test of a volunteer unit's receiver", "test přijímače jednotky SDH"),
    Alerting.SIREN: Words("alarm of a volunteer unit, by siren", "poplach jednotce SDH sirénou"),
    Alerting.PAGER: Words("alarm of a volunteer unit, by pager", "poplach jednotce SDH pagerem"),
}
_CONFIRMS_ALARM = Words("confirmation of an alarm", "potvrzení poplachu")
_CONFIRMS_TEST = Words("confirmation of a test", "potvrzení testu")
_CONFIRMS_CALL = Words("confirmation of an addressed call", "potvrzení adresného volání")
_CALL = Words("addressed call", "adresné volání")
_EITHER = Words(
    "{vehicle} (from a vehicle) or {hand} (from a hand radio)",
    "{vehicle} (z vozidla) nebo {hand} (z ruční radiostanice)",
)
_REGISTER_DECIDES = Words(
    "one of {choices}; the register decides", "jedna z možností {choices}; určí evidence"
)
_RESERVE = Words("none: the code is in reserve", "žádné: kód je v rezervě")
_FOREIGN = Words("another service, with its own call signs", "jiná složka s vlastními volacími značkami")
_FIXED = Words("{post} (a fixed call sign)", "{post} (stálá volací značka)")
_NOT_KNOWN = Words(
    "“{text}” is no call sign (PJI 121), code (691212, 69B05C), prefix or frequency (K) of the plan",
    "„{text}“ není volací značka (PJI 121), kód (691212, 69B05C), prefix ani kmitočet (K) z plánu",
)

_MEANING = Words("Meaning", "Význam")
_CALL_SIGN = Words("Call sign", "Volací značka")
_CODE = Words("Code", "Kód")
_TERRITORY = Words("Territory", "Území")
_FREQUENCY = Words("Frequency", "Kmitočet")
_USE = Words("Use", "Určení")


class NotInPlan(KopisError, ValueError):
    """The text is nothing that the plan knows."""


def explain(text: str) -> list[Line]:
    """Pairs of a heading and what stands under it."""
    compact = "".join(text.upper().split())
    if signal := codes.read_sequence(compact):
        return [(_MEANING, meaning_of(signal)), *_parties(signal)]
    if territories := territories_of(compact):
        prefixes = dict.fromkeys(prefix for each in territories for prefix in each.prefixes)
        own_codes = dict.fromkeys(code for each in territories for code in each.codes)
        return [*_where(territories), (Words("Prefix"), ", ".join(prefixes)), (_CODE, ", ".join(own_codes))]
    if re.match("[A-Z]{3}-?[0-9]", compact):
        return list(_call_sign(read_call_sign(compact)))
    with suppress(UnknownFrequency):
        return list(_frequency(read_frequency(compact)))
    raise NotInPlan(_NOT_KNOWN.fill(text=text[:40]))


def meaning_of(signal: codes.Signal, kind: RadioKind | None = None) -> Words:
    match signal:
        case codes.StatusReport():
            first, *other = (ACTIVITIES[activity] for activity in signal.activities(kind))
            return _EITHER.fill(vehicle=first, hand=other[0]) if other else first
        case codes.Alarm():
            return _ALARMS[signal.alerting]
        case codes.Confirmation():
            return _CONFIRMS_TEST if signal.of_test else _CONFIRMS_ALARM
        case codes.CallAnswer():
            return _CONFIRMS_CALL
        case codes.AddressedCall():
            return _CALL


def _parties(signal: codes.Signal) -> Iterator[Line]:
    match signal:
        case codes.StatusReport(code, status):
            yield Words("Status"), status
            yield from _radio(code)
        case codes.Alarm(address) | codes.Confirmation(address):
            yield Words("Receiver", "Přijímač"), address
            yield from _where(territories_of(address[:2]))
        case codes.AddressedCall(called, str(calling)):
            yield Words("Called", "Volaná"), _one_of(call_signs_of(called)) or called
            yield Words("Calling", "Volající"), _one_of(call_signs_of(calling)) or calling
        case codes.AddressedCall(code) | codes.CallAnswer(code):
            yield from _radio(code)


def _radio(code: str) -> Iterator[Line]:
    if signs := call_signs_of(code):
        yield _CALL_SIGN, _one_of(signs)
    yield from _where(territories_of(code[:2]))
    yield from _index(int(code[2:]))


def _call_sign(sign: CallSign) -> Iterator[Line]:
    yield _CALL_SIGN, str(sign)
    if sign.is_of_the_series:
        territories = territories_of(sign.prefix)
        yield from _where(territories)
        yield from _index(int(sign.index))
        if sign.base and sign.base != sign:
            yield Words("Its base", "Základna"), str(sign.base)
        if int(sign.index) >= 50:
            yield _CODE, _one_of([code + sign.index for code in territories[0].codes])
    else:
        yield _USE, _FOREIGN
    yield from readings(str(sign))


def _index(index: int) -> Iterator[Line]:
    yield Words("Group", "Skupina"), group_of(index).use
    if post := post_of(index):
        yield _USE, _FIXED.fill(post=post.use) if post.is_fixed else post.use


def _where(territories: list[Territory]) -> Iterator[Line]:
    yield _TERRITORY, ", ".join(each.name for each in territories) or _RESERVE
    if territories:
        yield _FREQUENCY, ", ".join(dict.fromkeys(each.frequency for each in territories))


def _frequency(frequency: Frequency) -> Iterator[Line]:
    yield _FREQUENCY, frequency.name
    yield _USE, frequency.use
    yield Words("CTCSS", "Ochrana CTCSS"), CTCSS[frequency.ctcss]
    yield Words("Article", "Článek"), str(frequency.article)
    if frequency.territories:
        yield _TERRITORY, ", ".join(each.name for each in frequency.territories)


def _one_of(choices: list[CallSign] | list[str]) -> str:
    names = f"{choices[0]} – {choices[-1]}" if choices[4:] else ", ".join(map(str, choices))
    return _REGISTER_DECIDES.fill(choices=names) if choices[1:] else names
