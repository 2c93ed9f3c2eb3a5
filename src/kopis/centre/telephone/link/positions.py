"""A caller's position that has to be fetched (RFC 6753), or found by its address. No call waits for it."""

from collections.abc import Sequence
from dataclasses import replace
from urllib.parse import urlsplit

from kopis.centre.db import database
from kopis.centre.places.geocoding import geocode
from kopis.centre.telephone.actions import dialogs
from kopis.centre.telephone.models import Room
from kopis.ports import http
from kopis.protocols import mlp, sip
from kopis.protocols.sip import pidf
from kopis.protocols.sip.emergency import Caller

_HEADERS = {"Content-Type": "application/held+xml;charset=utf-8", "Accept": "application/held+xml, */*"}
_MOST_REFERENCES, _SECONDS = 2, 20
_HOUSE_METRES, _TOWN_METRES = 30, 2000


async def complete(room: Room, caller: Caller, servers: Sequence[str]) -> None:
    locations, faults = [one for one in caller.locations if not one.area], []
    for reference in caller.references[:_MOST_REFERENCES]:
        try:
            locations += await _fetch(reference, servers)
        except (http.HttpError, sip.BadMessage) as error:
            faults.append(f"its position can't be fetched: {error}")
    if locations or faults:
        placed = [await database.call(_placed, location) for location in locations]
        await database.call(dialogs.note_locations, room, placed, faults)


async def _fetch(reference: str, servers: Sequence[str]) -> list[pidf.Location]:
    if not any(_is_under(reference, server) for server in servers):
        raise http.HttpError("its server is not among location_servers")
    answer = await http.request(
        "POST", reference, headers=_HEADERS, body=pidf.HELD_REQUEST, seconds=_SECONDS, most_bytes=sip.LONGEST
    )
    if not answer.is_success:
        raise http.HttpError(str(answer))
    return pidf.read(answer.body)


def _is_under(reference: str, server: str) -> bool:
    """The slash ends the host, so that no longer name, port or user's part can pass for it."""
    own = urlsplit(server)
    is_plain = not any(mark in reference.lower() for mark in ("..", "%2e", "\\"))
    return is_plain and reference.startswith(f"{own.scheme}://{own.netloc}{own.path.rstrip('/')}/")


def _placed(location: pidf.Location) -> pidf.Location:
    if location.area or not (found := geocode(location.civic)):
        return location
    centre = mlp.Point(found.latitude, found.longitude)
    return replace(location, area=mlp.circle(centre, _HOUSE_METRES if found.address else _TOWN_METRES))
