"""What a feature is the border of. Every publisher names its properties in another way."""

import re
from functools import cache

from kopis.centre.places.models import Area
from kopis.geo.gazetteer import REGIONS, folded, settlements
from kopis.geo.orps import ORPS
from kopis.tables.features import Feature

Kind = Area.Kind

LAYERS = {"VUSC_P": Kind.REGION, "OKRESY_P": Kind.DISTRICT, "ORP_P": Kind.ORP, "OBCE_P": Kind.MUNICIPALITY}

_OWN_NAMES = ("nazev", "name", "naz", "jmeno")
_NAMES = {
    Kind.REGION: ("nazcznuts3", "nazkraj", "nazevkraje", "nazevvusc", "nutsname", "kraj"),
    Kind.DISTRICT: ("nazlau1", "nazokres", "nazevokresu", "okres"),
    Kind.ORP: ("nazorp", "nazevorp", "orp"),
}
_PRAGUE = re.compile(r"(uzemi )?(hl\.? ?m\.?|hlavni(ho)? mest[oa]) prah[ay]")
# RÚIAN's own codes of districts. Those of regions and ORPs are lower.
_DISTRICT_CODES = range(3100, 3900)


def candidates(feature: Feature) -> dict[Kind, str]:
    """The code that it would have as each kind that it can be. Benešov is a district and an ORP."""
    if feature.municipality_code:
        return {Kind.MUNICIPALITY: feature.municipality_code}
    kinds = list(_NAMES)
    if (stated := LAYERS.get(feature.layer.upper()) or feature.first("kind")) in kinds:
        kinds = [Kind(stated)]
    elif feature.first("kod").isdecimal() and len(feature.first("kod")) <= 4:
        kinds = [Kind.DISTRICT] if int(feature.first("kod")) in _DISTRICT_CODES else kinds
    own = _plain(feature.first(*_OWN_NAMES))
    if named := {kind: code for kind in kinds if (code := _codes_by_name()[kind].get(own))}:
        by_code = {kind: code for kind, code in named.items() if code in feature.properties.values()}
        return by_code if len(by_code) == 1 and own != "praha" else named
    if (
        own
        and len(kinds) > 1
        and len(feature.first("kod", "code")) > 4
        and feature.first("kod", "code").isdecimal()
    ):
        return {}  # a cadastre or a part of a town, which carries its district's code too
    for kind in sorted(kinds, key=[Kind.ORP, Kind.DISTRICT, Kind.REGION].index):
        if code := _codes_by_name()[kind].get(_plain(feature.first(*_NAMES[kind]))) or _code_in(
            feature, kind
        ):
            return {kind: code}
    return {}


def likeliest(feature: Feature, kinds: list[Kind]) -> Kind:
    """For a file in which no feature settles it."""
    words = folded(" ".join([feature.layer, *feature.properties]))
    hints = {Kind.ORP: "orp", Kind.DISTRICT: "okres|lau|district"}
    return next((kind for kind, hint in hints.items() if kind in kinds and re.search(hint, words)), kinds[0])


def district_of(feature: Feature) -> str:
    return _code_in(feature, Kind.DISTRICT)


def name_of(kind: Kind, code: str) -> str:
    return _names_by_code()[kind][code]


def _code_in(feature: Feature, kind: Kind) -> str:
    if kind == Kind.ORP:
        values = [feature.first("cisorp", "code" if feature.first("kind") == kind else "kodorp")]
    else:
        values = [value.upper() for value in feature.properties.values()]
    return next((value for value in values if value in _names_by_code()[kind]), "")


def _plain(name: str) -> str:
    name = _PRAGUE.sub("praha", folded(name))
    return re.sub(r"^kraj | kraj$|^okres |[ -]", "", name)


@cache
def _names_by_code() -> dict[Kind, dict[str, str]]:
    return {
        Kind.REGION: REGIONS,
        Kind.DISTRICT: {place.district: place.district_name for place in settlements()},
        Kind.ORP: {code: orp.name for code, orp in ORPS.items()},
    }


@cache
def _codes_by_name() -> dict[Kind, dict[str, str]]:
    return {
        kind: {_plain(name): code for code, name in names.items()} for kind, names in _names_by_code().items()
    }
