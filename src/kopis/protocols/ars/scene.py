"""The commander's plan of nets, checked against articles 30-32, 35-48, 54-56 and 86-98, and annex 12."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum

from kopis.protocols.ars.frequencies import Ctcss, Frequency, Purpose, UnknownFrequency, read_frequency
from kopis.words import Words

COMMANDER = "velitel zásahu"
CHIEF_OF_STAFF = "náčelník štábu"
STAFF = "štáb"

_REGISTERED = re.compile(r"P[A-Z]{2} ?[0-9]{3}", re.IGNORECASE)


class NetKind(StrEnum):
    COMMANDER = "commander"
    CENTRE = "centre"
    STAFF = "staff"
    SECTOR = "sector"
    SECTION = "section"
    DATA = "data"


class Digital(StrEnum):
    """The channel of the digital network that a converter joins to a frequency."""

    FIRE_SERVICE = "fire-service"
    ALL_SERVICES = "all-services"
    DIR_I = "dir-i"
    DIR_K = "dir-k"
    DIR_N = "dir-n"


@dataclass(frozen=True, slots=True)
class Net:
    """The kind `CENTRE` is the commander's link to the operations centre. Only `DATA` has no voice."""

    kind: NetKind
    frequency: str
    control: str
    members: tuple[str, ...] = ()
    has_ctcss: bool = False
    has_other_services: bool = False
    is_monitored: bool = True
    is_centre_told: bool = False


@dataclass(frozen=True, slots=True)
class Converter:
    """An SCC that is switched on."""

    vehicle: str
    digital: Digital
    frequency: str
    is_ordered: bool = True
    is_at_scene: bool = True


@dataclass(frozen=True, slots=True)
class Finding:
    """`about` is the net or converter that is wrong in itself, if one is."""

    clause: str
    words: Words
    about: Net | Converter | None = None
    is_breach: bool = True


def check_plan(
    nets: Sequence[Net], converters: Sequence[Converter] = (), territorial: str = "", *, is_over: bool = False
) -> list[Finding]:
    """`territorial` is the frequency of the incident's district, if that is known. Breaches come first."""
    findings = [
        *(each for net in nets for each in (*_frequency_of(net, territorial), *_call_signs_of(net))),
        *_structure(nets),
        *_monitoring(nets),
        *_converters(converters, nets, territorial, is_over),
    ]
    return sorted(findings, key=lambda finding: not finding.is_breach)


def _finding(
    clause: str, english: str, czech: str, about: Net | Converter | None = None, /, **facts: object
) -> Finding:
    return Finding(clause, Words(english, czech).fill(**facts), about)


def _advice(clause: str, english: str, czech: str, /, **facts: object) -> Finding:
    return Finding(clause, Words(english, czech).fill(**facts), is_breach=False)


def _frequency_of(net: Net, territorial: str) -> Iterator[Finding]:
    try:
        frequency = read_frequency(net.frequency)
    except UnknownFrequency as error:
        yield Finding("35", error.args[0], net)
        return
    yield from _misuse(net, frequency)
    name = frequency.name
    if net.has_ctcss and frequency.ctcss is Ctcss.FORBIDDEN:
        clause = "37f" if name == "I" else f"{frequency.article}e"
        yield _finding(clause, "No CTCSS on {name}.", "Na kmitočtu {name} nesmí být CTCSS.", net, name=name)
    if not net.has_ctcss and frequency.ctcss is Ctcss.USED:
        clause = "45d" if frequency.article == 45 else f"{frequency.article}c"
        yield _advice(clause, "{name} is used with CTCSS.", "Na kmitočtu {name} se používá CTCSS.", name=name)
    is_foreign = frequency.purpose is Purpose.TERRITORIAL and territorial not in ("", name)
    if is_foreign and not net.is_centre_told:
        yield _finding(
            "48e",
            "{name} is another district's frequency: its operations centre must be told.",
            "{name} je kmitočet jiného území: jeho operační středisko musí být informováno.",
            name=name,
        )


def _misuse(net: Net, frequency: Frequency) -> Iterator[Finding]:
    name, kind = frequency.name, net.kind
    match frequency.purpose:
        case Purpose.COMMON:
            yield _finding(
                "43b", "No {name} at an incident.", "{name} se při zásahu nesmí použít.", net, name=name
            )
        case Purpose.DATA if kind is not NetKind.DATA:
            yield _finding("40c", "No voice on I+.", "I+ se nesmí použít pro hlas.", net)
        case Purpose.CONVERTER if kind is not NetKind.CENTRE:
            english, czech = (
                "{name} is only for the link to a converter.",
                "{name} slouží jen k propojení s SCC.",
            )
            yield _finding(f"36b, {frequency.article}a", english, czech, net, name=name)
        case Purpose.OTHER if kind is not NetKind.DATA:
            english, czech = (
                "{name} by itself is not for nets at a scene.",
                "Samotný {name} není pro sítě u zásahu.",
            )
            yield _finding("47", english, czech, net, name=name)
        case Purpose.REGIONAL_PAIR:
            english, czech = "{name} is meant for the regional net.", "{name} je určen pro regionální síť."
            yield _advice("45a", english, czech, name=name)
        case Purpose.INCIDENT if net.has_other_services:
            english, czech = (
                "{name} is for fire units only; use I.",
                "{name} je jen pro jednotky PO; použijte I.",
            )
            yield _finding(f"{frequency.article}a", english, czech, net, name=name)
        case Purpose.INCIDENT if kind is NetKind.CENTRE:
            english, czech = (
                "{name} is for use at the scene only.",
                "{name} se smí použít jen v prostoru zásahu.",
            )
            yield _finding(f"{frequency.article}b, 90a", english, czech, net, name=name)
        case Purpose.INCIDENT | Purpose.COOPERATION if kind is NetKind.DATA:
            yield _finding("36b", "{name} is not for data.", "{name} není určen pro data.", net, name=name)
    if kind is NetKind.STAFF and name != "I":
        yield _finding("92a", "The staff's net is on I.", "Síť štábu pracuje na kmitočtu I.", net)
    if kind is NetKind.COMMANDER and name != "K":
        english = "The commander works on K, or at need on N. Arriving units report on K."
        czech = "Velitel zásahu pracuje na K, podle potřeby na N. Přijíždějící jednotky se hlásí na K."
        yield _advice("89, 97", english, czech)


def _call_signs_of(net: Net) -> Iterator[Finding]:
    for sign in (net.control, *net.members):
        is_registered = bool(_REGISTERED.fullmatch(sign.strip()))
        if is_registered and net.kind not in (NetKind.CENTRE, NetKind.DATA):
            english = "{sign}: nets at a scene use open call signs, such as “velitel úseku 1”."
            czech = "{sign}: v sítích u zásahu se používají otevřené volací značky, např. „velitel úseku 1“."
            yield _finding("54, 55", english, czech, net, sign=sign)
        elif net.kind is NetKind.CENTRE and not re.fullmatch(r"[A-Za-z]{3} ?[0-9]{1,3}", sign.strip()):
            english = "{sign}: the centre is spoken to by registered call signs, such as PJI 121."
            czech = "{sign}: s operačním střediskem se mluví značkami podle Povolení, např. PJI 121."
            yield _finding("86", english, czech, net, sign=sign)
    heads = {
        NetKind.COMMANDER: ("30c", (COMMANDER, CHIEF_OF_STAFF)),
        NetKind.STAFF: ("93", (CHIEF_OF_STAFF,)),
    }
    clause, allowed = heads.get(net.kind, ("", ()))
    if allowed and net.control.casefold() not in allowed:
        english, czech = (
            "The control radio of this net is “{sign}”.",
            "Řídící radiostanicí této sítě je „{sign}“.",
        )
        yield _finding(clause, english, czech, net, sign=allowed[0])


def _structure(nets: Sequence[Net]) -> Iterator[Finding]:
    kinds = [net.kind for net in nets]
    if NetKind.COMMANDER not in kinds:
        yield _finding("30a", "The commander's net is missing.", "Chybí síť velitele zásahu.")
    parts = [net for net in nets if net.kind in (NetKind.SECTOR, NetKind.SECTION)]
    if parts and NetKind.CENTRE not in kinds:
        yield _finding(
            "90a", "The link to the operations centre is missing.", "Chybí spojení s operačním střediskem."
        )
    for net in parts:
        above = (NetKind.COMMANDER, NetKind.SECTOR) if net.kind is NetKind.SECTION else (NetKind.COMMANDER,)
        led = {member.casefold() for other in nets if other.kind in above for member in other.members}
        if net.control.casefold() not in led:
            english, czech = "“{sign}” is in no superior's net.", "„{sign}“ není v síti žádného nadřízeného."
            yield _finding("90b", english, czech, sign=net.control)
    for place, net in enumerate(nets):
        for earlier in nets[:place]:
            has_same_head = earlier.kind is net.kind and earlier.control.casefold() == net.control.casefold()
            if has_same_head and net in parts:
                english, czech = "“{sign}” already leads such a net.", "„{sign}“ už takovou síť řídí."
                yield _finding("56", english, czech, net, sign=net.control)
            elif earlier.frequency == net.frequency:
                english = "“{first}” and “{second}” share {name}, and will hear each other."
                czech = "„{first}“ a „{second}“ sdílejí kmitočet {name} a uslyší se navzájem."
                yield _advice(
                    "95", english, czech, first=earlier.control, second=net.control, name=net.frequency
                )


def _monitoring(nets: Sequence[Net]) -> Iterator[Finding]:
    monitored = {net.frequency for net in nets if net.is_monitored}
    clauses = {net.frequency: "32c" for net in nets if net.kind is NetKind.CENTRE}
    clauses |= {"K": "32a", "N": "32a", "I": "32b"}
    for name in dict.fromkeys(net.frequency for net in nets):
        if name in clauses and name not in monitored:
            english, czech = (
                "The commander must monitor {name}.",
                "Velitel zásahu musí sledovat kmitočet {name}.",
            )
            yield _finding(clauses[name], english, czech, name=name)


def _converters(
    converters: Sequence[Converter], nets: Sequence[Net], territorial: str, is_over: bool
) -> Iterator[Finding]:
    joined = {each.frequency for each in converters}
    for name in dict.fromkeys(net.frequency for net in nets if net.frequency in {"M+", "G+"} - joined):
        yield _finding(
            "41a, 42a", "No converter is on {name}.", "Na kmitočtu {name} není žádný převodník.", name=name
        )
    for place, converter in enumerate(converters):
        yield from _pairing(converter, joined, territorial)
        if not converter.is_at_scene:
            english, czech = (
                "No converter on the way to the scene.",
                "Při jízdě k zásahu je převodník zakázán.",
            )
            yield _finding("88, annex 12.2", english, czech, converter)
        if not converter.is_ordered:
            english = "A converter is switched on only on the commander's order."
            czech = "Převodník se zapíná jen na příkaz velitele zásahu."
            yield _finding("annex 12.4" if place else "annex 12.3", english, czech, converter)
        if converter.frequency in {earlier.frequency for earlier in converters[:place]}:
            english, czech = "{name} already has a converter.", "Na kmitočtu {name} už převodník je."
            yield _finding("annex 12.5", english, czech, converter, name=converter.frequency)
        if is_over:
            english = "The incident is over: the converter in {vehicle} must be switched off."
            czech = "Zásah skončil: převodník ve vozidle {vehicle} musí být vypnut."
            yield _finding("88", english, czech, vehicle=converter.vehicle)


def _pairing(converter: Converter, joined: set[str], territorial: str) -> Iterator[Finding]:
    clause, allowed = {
        Digital.FIRE_SERVICE: ("annex 12.3", ("M+", "G+")),
        Digital.ALL_SERVICES: ("annex 12.5", ("G+",)),
        Digital.DIR_I: ("37e", ("I",)),
        Digital.DIR_K: ("annex 12.7", ("K",)),
        Digital.DIR_N: ("annex 12.7", ("N",)),
    }[converter.digital]
    is_main = converter.digital is Digital.FIRE_SERVICE
    if is_main and converter.frequency == territorial:
        english = "The district's frequency is only a stopgap for a converter."
        yield _advice(clause, english, "Okresní kmitočet je pro převodník jen dočasné řešení.")
    elif converter.frequency not in allowed:
        english, czech = "This channel is converted to {names}.", "Tento kanál se převádí na {names}."
        yield _finding(clause, english, czech, converter, names=" / ".join(allowed))
    elif is_main and converter.frequency == "G+" and "M+" not in joined:
        yield _advice("41b, 42b", "M+ comes first; G+ is its reserve.", "Prioritní je M+; G+ je záložní.")
