"""The frequencies by their letters, and what each is for (articles 35 to 47). The rules give no megahertz."""

import re
from dataclasses import dataclass
from enum import StrEnum

from kopis.errors import KopisError
from kopis.protocols.ars.territories import TERRITORIES, Territory
from kopis.words import Words

_UNKNOWN = Words("“{text}” is not a frequency of article 35", "„{text}“ není kmitočet podle čl. 35")


class UnknownFrequency(KopisError, ValueError):
    """The rules have no such letter or pair."""


class Purpose(StrEnum):
    COOPERATION = "cooperation"
    INCIDENT = "incident"
    DATA = "data"
    CONVERTER = "converter"
    COMMON = "common"
    TERRITORIAL = "territorial"
    REGIONAL_PAIR = "regional-pair"
    REPEATER_PAIR = "repeater-pair"
    OTHER = "other"


class Ctcss(StrEnum):
    FORBIDDEN = "forbidden"
    ALLOWED = "allowed"
    USED = "used"


@dataclass(frozen=True, slots=True)
class Frequency:
    name: str
    purpose: Purpose
    article: int
    ctcss: Ctcss
    use: Words

    @property
    def territories(self) -> list[Territory]:
        return [territory for territory in TERRITORIES if territory.frequency == self.name]


def _each(
    names: str, purpose: Purpose, article: int, ctcss: Ctcss, english: str, czech: str
) -> dict[str, Frequency]:
    return {name: Frequency(name, purpose, article, ctcss, Words(english, czech)) for name in names.split()}


_REPEATERS = ("repeater nets, except regional ones", "převáděčové sítě kromě regionálních")

FREQUENCIES = {
    **_each(
        "I", Purpose.COOPERATION, 37, Ctcss.FORBIDDEN,
        "national cooperation: centres, the staff's net, aircraft, other units and services, convoys",
        "celostátní součinnostní: operační střediska, síť štábu, letadla, ostatní jednotky a složky, odřady",
    ),
    **_each(
        "K", Purpose.INCIDENT, 38, Ctcss.FORBIDDEN,
        "national, first choice at an incident; fire units only, at the scene only",
        "celostátní zásahový, prioritní; jen jednotky PO a jen v prostoru zásahu",
    ),
    **_each(
        "N", Purpose.INCIDENT, 39, Ctcss.FORBIDDEN,
        "national, second at an incident, first for helicopter climbers; fire units only, at the scene only",
        "celostátní zásahový, prioritně pro lezce ve vrtulníku; jen jednotky PO a jen v prostoru zásahu",
    ),
    **_each(
        "I+", Purpose.DATA, 40, Ctcss.ALLOWED,
        "national, for data and paging; never for voice",
        "celostátní datový, také pro paging; nikdy pro hlas",
    ),
    **_each(
        "M+", Purpose.CONVERTER, 41, Ctcss.USED,
        "national, from the commander's radio to the converter (SCC)",
        "celostátní propojovací, mezi radiostanicí velitele zásahu a SCC",
    ),
    **_each(
        "G+", Purpose.CONVERTER, 42, Ctcss.USED,
        "national, the reserve from the commander's radio to the converter (SCC)",
        "celostátní záložní propojovací, mezi radiostanicí velitele zásahu a SCC",
    ),
    **_each(
        "U Y", Purpose.COMMON, 43, Ctcss.ALLOWED,
        "national, for work other than rescue; hand radios only, never at an incident",
        "celostátní společný, mimo záchranné práce; jen přenosné radiostanice, nikdy při zásahu",
    ),
    **_each(
        "F G H J L M P", Purpose.TERRITORIAL, 44, Ctcss.ALLOWED,
        "territorial: base and moving radios, except in regional and other nets",
        "územní: základnové a pohyblivé radiostanice, kromě sítí regionálních a ostatních",
    ),
    **_each(
        "R5 R10", Purpose.REGIONAL_PAIR, 45, Ctcss.USED,
        "regional nets: between operations centres",
        "regionální sítě: mezi operačními středisky",
    ),
    **_each("R1 R2 R3 R4 R6 R7 R8 R9", Purpose.REPEATER_PAIR, 46, Ctcss.ALLOWED, *_REPEATERS),
    # Article 35 lists X+, and article 47 leaves it out.
    **_each(
        "E F+ J+ K+ L+ N+ Q Q+ S S+ T T+ U+ V W W+ X X+ Y+ Z", Purpose.OTHER, 47, Ctcss.ALLOWED,
        "control, halves of pairs, other nets, voice input to sirens, paging",
        "ovládací, do kmitočtových párů, ostatní sítě, hlasový vstup do sirén, paging",
    ),
}  # fmt: skip


def read_frequency(text: str) -> Frequency:
    """A letter, a pair such as `R5` (`R5´` at its repeater), or a pair written `Tx/Rx`."""
    name = re.sub(r"^(R[0-9]+)['´’`]$", r"\1", "".join(text.upper().split()))
    if name in FREQUENCIES:
        return FREQUENCIES[name]
    halves = name.split("/")
    purposes = {FREQUENCIES[half].purpose if half in FREQUENCIES else None for half in halves}
    if len(halves) == len(set(halves)) == 2 and purposes - {Purpose.TERRITORIAL} == {Purpose.OTHER}:
        return Frequency(name, Purpose.REPEATER_PAIR, 46, Ctcss.ALLOWED, Words(*_REPEATERS))
    raise UnknownFrequency(_UNKNOWN.fill(text=text[:40]))
