"""Who calls, whom, and from where (RFC 5031, 3325, 6442 and 8147). No attachment can refuse a call."""

import re
from dataclasses import dataclass

from kopis.protocols.mlp import Cell
from kopis.protocols.sip import fields, pidf, vehicle
from kopis.protocols.sip.bodies import Part, parts_of, referred_id
from kopis.protocols.sip.fields import Address, Uri
from kopis.protocols.sip.messages import LONGEST_IDENTIFIER, Request
from kopis.protocols.sip.pidf import Location
from kopis.words import Words

_LONGEST_NUMBER, _LONGEST_NAME, _MOST_OF_A_KIND = 64, 100, 16
_SERVICE = re.compile(r"urn:service:(?:test\.)?sos(?:\.[a-z0-9-]++)*+", re.IGNORECASE)
_LINES = {"fire": "150", "ambulance": "155", "police": "158"}
_DIALLED = re.compile(r"\+?[0-9*#]+")
_VISUAL_SEPARATORS = re.compile(r"[-.() ]")
_NOBODY = ("anonymous", "unavailable", "unknown", "restricted")

# 3GPP TS 24.229, 7.2A.4.3: country and network in decimal, then area and cell in hexadecimal.
_CELLS = {
    "cgi-3gpp": [re.compile(r"\d{5,6}([\da-f]{4})([\da-f]{4})")],
    "utran-cell-id-3gpp": [
        re.compile(r"\d{5,6}([\da-f]{4})([\da-f]{7})"),  # UMTS and LTE
        re.compile(r"\d{5,6}([\da-f]{6})([\da-f]{7})"),  # LTE on a 5G core
        re.compile(r"\d{5,6}([\da-f]{6})([\da-f]{9})"),  # 5G
    ],
}

_NO_POSITION = Words("The position that the call names is not attached.", "Ohlášená poloha není přiložena.")
_NO_MSD = Words("The eCall's data are not attached.", "Data eCallu nejsou přiložena.")
_TANGLED = Words("The attachments can't be told apart.", "Přílohy od sebe nelze oddělit.")


@dataclass(frozen=True, slots=True)
class Caller:
    """A position can be fetched from each of the `references`. `msd_id` is set even if `msd` is lost."""

    number: str = ""
    name: str = ""
    service: str = ""
    is_ecall: bool = False
    is_test: bool = False
    locations: tuple[Location, ...] = ()
    references: tuple[str, ...] = ()
    msd: bytes = b""
    msd_id: str = ""
    cell: Cell | None = None
    faults: tuple[str, ...] = ()


def is_addressable(uri: str) -> bool:
    return bool(_SERVICE.fullmatch(uri)) or uri.lower().startswith(("sip:", "sips:", "tel:"))


def is_ecall(request: Request) -> bool:
    return "ecall" in _service_labels(request) or bool(_announced_msd(request))


def read(request: Request) -> Caller:
    """Of an INVITE, or of any later request that may bring a position or a car's data."""
    parts, labels = parts_of(request), _service_labels(request)
    identities = [
        Address.read(value) for value in (*request.all("P-Asserted-Identity"), request.header("From"))
    ]
    geolocations = [uri for value in request.all("Geolocation") if (uri := Address.read(value).uri)]
    references = dict.fromkeys(uri for uri in geolocations if not uri.lower().startswith("cid:"))
    locations, faults = _locations(parts, set(map(referred_id, geolocations)) - {""})
    msd, msd_id = _msd(parts, _announced_msd(request))
    if msd_id and not msd:
        faults.append(_NO_MSD)
    faults += (_TANGLED for part in parts if part.content_type.startswith("multipart/"))
    return Caller(
        number=_number(identities[:-1]) or _number(identities[-1:]),
        name=_name(identities),
        service=_service(request.uri, labels),
        is_ecall=bool(msd) or is_ecall(request),
        is_test="test" in labels or request.header("X-Dec112-Test").lower() == "true",
        locations=tuple(locations[:_MOST_OF_A_KIND]),
        references=tuple(references)[:_MOST_OF_A_KIND],
        msd=msd,
        msd_id=msd_id[:LONGEST_IDENTIFIER],
        cell=_cell(request),
        faults=tuple(faults[:_MOST_OF_A_KIND]),
    )


def _service_labels(request: Request) -> list[str]:
    """A proxy that routes by the URN may leave it only in To."""
    urns = filter(_SERVICE.fullmatch, (request.uri, Address.read(request.header("To")).uri))
    return next((urn.lower().removeprefix("urn:service:").split(".") for urn in urns), [])


def _service(uri: str, labels: list[str]) -> str:
    dialled = _user(uri)
    if not labels or _DIALLED.fullmatch(dialled):
        return dialled
    return next((_LINES[label] for label in labels if label in _LINES), "112")


def _user(uri: str) -> str:
    parsed = Uri.read(uri)
    user = " ".join(parsed.user.partition(";")[0].split())
    if user.lower() in _NOBODY or parsed.host == "anonymous.invalid":
        return ""
    digits = _VISUAL_SEPARATORS.sub("", user)
    return (digits if _DIALLED.fullmatch(digits) else user)[:_LONGEST_NUMBER]


def _number(identities: list[Address]) -> str:
    """A network may assert an account's name and a number. Only the number can be called back."""
    users = [user for identity in identities if (user := _user(identity.uri))]
    return next(filter(_DIALLED.fullmatch, users), next(iter(users), ""))


def _name(identities: list[Address]) -> str:
    names = (each.name for each in identities if each.name and each.name.lower() not in _NOBODY)
    return next(names, "")[:_LONGEST_NAME]


def _locations(parts: list[Part], named: set[str]) -> tuple[list[Location], list[str]]:
    """A position counts even if no header points to it, or the header is misspelt."""
    attached = [part for part in parts if part.content_type == pidf.TYPE or part.content_id in named]
    locations: list[Location] = []
    faults: list[str] = [_NO_POSITION] if len(attached) < len(named) else []
    for part in attached:
        found, wrong = pidf.salvage(part.body)
        locations += found
        faults += wrong[:1]
    return locations, faults


def _announced_msd(request: Request) -> str:
    infos = map(Address.read, request.all("Call-Info"))
    uris = (
        info.uri for info in infos if info.parameters.get("purpose", "").lower() == vehicle.PACKAGE.lower()
    )
    return referred_id(next(uris, ""))


def _msd(parts: list[Part], announced: str) -> tuple[bytes, str]:
    named = [part for part in parts if announced and part.content_id == announced]
    typed = [part for part in parts if part.content_type.startswith(vehicle.MSD_TYPE.lower())]
    return next(((part.body, part.content_id or announced) for part in named + typed), (b"", announced))


def _cell(request: Request) -> Cell | None:
    """The network's word counts before the phone's."""
    accesses = [fields.parameters(value.lower()) for value in request.all("P-Access-Network-Info")]
    for access in sorted(accesses, key=lambda access: "network-provided" not in access):
        for name, forms in _CELLS.items():
            for form in forms:
                if found := form.fullmatch(access.get(name, "")):
                    return Cell(int(found[1], 16), int(found[2], 16))
    return None
