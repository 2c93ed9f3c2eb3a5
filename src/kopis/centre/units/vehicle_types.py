"""What a vehicle's name says of it, as in `CAS 20/4000/240-S2T`."""

import re

from django.utils.translation import gettext as _

from kopis.centre.core.errors import Refused

PUMPER = "CAS"
TYPES = "CAS DA AZ AP TA RZA VEA AS PHA PLHA PRHA KHA HA PPLA VA VYA AJ AC ANK".split()  # noqa: SIM905
# These carry a crew to anything. So is a vehicle of unknown type taken to.
GENERAL = (PUMPER, "DA", "")

_PUMP_AND_WATER = re.compile(r"\d+ ?/ ?(\d{3,5})\b")
_TANKS = re.compile(r"(?<=\d) ?/ ?\d{3,5}(/\S*)?( ?-? ?[A-Z]{1,2} ?\d ?[A-Z]{0,3}\b)?")
_TYPE = re.compile("[A-Z]{2,5}")


def type_in(name: str) -> str:
    """Empty if no whole word of it is a type."""
    return next((word for word in re.findall(r"[^\W\d_]+", name.upper()) if word in TYPES), "")


def water_in(name: str) -> int | None:
    return int(found[1]) if (found := _PUMP_AND_WATER.search(name)) else None


def short_name(name: str) -> str:
    """As it is called on the radio: `CAS 20`."""
    return _TANKS.sub("", name)


def read_type(text: str) -> str:
    """A region may have types of its own."""
    if kind := type_in(text) or (_TYPE.fullmatch(text.upper()) and text.upper()):
        return kind
    raise Refused(_("A vehicle's type is two to five letters, such as CAS, not “{text}”.").format(text=text))


def read_needs(text: str) -> list[list[str]]:
    """`CAS, CAS, AZ/AP` are two pumpers, and a ladder or a platform."""
    needs = re.split(r"[,;+\s]+", re.sub(r"\s*/\s*", "/", text))
    return [[read_type(kind) for kind in need.split("/")] for need in needs if need]


def read_designations(text: str) -> str:
    """As sorted letters: A to F for crashes, and O, S and Z for hazardous substances."""
    letters = set(re.sub(r"[\s,;/+]", "", text.upper()))
    if not letters <= set("ABCDEFOSZ"):
        raise Refused(_("A designation is a letter from A to F, O, S or Z, not “{text}”.").format(text=text))
    return "".join(sorted(letters))
