"""The request for one phone's position, and its answer."""

from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from typing import NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat
from xml.sax.saxutils import escape

from kopis.errors import KopisError
from kopis.protocols.mlp.areas import Area
from kopis.protocols.mlp.shapes import MlpError, StopAngle, read_shape

# Results about the phone, not about us or the server: unknown, absent, and the method failed.
_OF_THE_PHONE = ("4", "5", "6")
_LTE_CELL = ("lte_ci", "eci", "ecgi/cellid")


class NotLocated(KopisError):
    """The server works, but could not locate this phone."""


class Service(StrEnum):
    """Two names for the same exchange."""

    EMERGENCY = "emergency"
    STANDARD = "standard"


class Cell(NamedTuple):
    """`area_code` is 0 for an LTE cell that came without its tracking area."""

    area_code: int
    cell_id: int


@dataclass(frozen=True, slots=True)
class Answer:
    """It has an area, a cell or both. `shape` is MLP's name for what the area approximates."""

    area: Area | None
    shape: str
    cell: Cell | None
    measured_at: datetime | None


def write_request(number: str, client: str, password: str, service: Service = Service.EMERGENCY) -> bytes:
    request = "eme_lir" if service is Service.EMERGENCY else "slir"
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<svc_init ver="3.1.0"><hdr ver="3.0.0">'
        f"<client><id>{escape(client)}</id><pwd>{escape(password)}</pwd></client></hdr>"
        f'<{request} ver="3.1.0"><msids><msid type="MSISDN">{escape(number.removeprefix("+"))}</msid></msids>'
        f"</{request}></svc_init>"
    ).encode()


def read_answer(data: bytes, number: str, stop_angle: StopAngle = StopAngle.WIDTH) -> Answer:
    """The position of the phone that was asked for. One of any other phone is an error."""
    root = _parse(data)
    positions = [*root.iter("eme_pos"), *root.iter("pos")]
    if not positions:
        if (result := root.find(".//result")) is None:
            raise MlpError("the answer has neither a position nor a result")
        raise _failure(result)
    position = next((p for p in positions if p.findtext("msid", "").strip().endswith(number[-9:])), None)
    if position is None:
        raise MlpError("the answer is about another phone")

    shape, cell = position.find("pd/shape/*"), _cell(position)
    if shape is None and cell is None:
        if (result := position.find("poserr/result")) is None:
            raise MlpError("the position has no shape")
        raise _failure(result)
    measured_at = _instant(position.find("pd/time"))
    try:
        area = None if shape is None else read_shape(shape, stop_angle)
    except MlpError:
        if cell is None:
            raise
        area = None
    if shape is not None and area and not _is_nowhere(area):
        return Answer(area, shape.tag, cell, measured_at)
    if cell is None:
        raise NotLocated("the position is 0, 0")
    return Answer(None, "", cell, measured_at)


def _is_nowhere(area: Area) -> bool:
    """What a server writes when it has no position. A sector's centre lies off its origin."""
    return any(point == (0, 0) for point in (area.centre, *area.outline[:1]))


def _failure(result: Element) -> KopisError:
    """The same codes stand for the whole request, and in `poserr` for one phone."""
    return (NotLocated if result.get("resid", "").strip() in _OF_THE_PHONE else MlpError)(_words(result))


def _parse(data: bytes) -> Element:
    """Without namespaces. A DOCTYPE is allowed, but nothing is loaded and no entity may be declared."""

    def refuse(*_: object) -> None:
        raise MlpError("the answer declares an entity")

    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler = lambda name, attributes: builder.start(name.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda name: builder.end(name.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse
    try:
        parser.Parse(data.lstrip(), True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise MlpError(f"the answer is not XML: {error}") from None
    return builder.close()


def _words(result: Element) -> str:
    return f"{(result.text or '').strip().lower()[:80]} ({result.get('resid', '?')[:8]})"


def _cell(position: Element) -> Cell | None:
    area, cell, lte_cell = (_code(position, names) for names in (("lac", "tac"), ("cellid",), _LTE_CELL))
    if lte_cell is not None:
        return Cell(area or 0, lte_cell)
    return None if area is None or cell is None else Cell(area, cell)


def _code(position: Element, names: tuple[str, ...]) -> int | None:
    texts = (position.findtext(f".//{name}", "").strip() for name in names)
    return next((int(text) for text in texts if text.isdecimal() and len(text) <= 12), None)


def _instant(time: Element | None) -> datetime | None:
    if time is None:
        return None
    offset = time.get("utc_off", "0000").strip()
    written = f"{(time.text or '').strip()}{offset if offset.startswith(('+', '-')) else '+' + offset}"
    try:
        return datetime.strptime(written, "%Y%m%d%H%M%S%z").astimezone(UTC)
    except (ValueError, OverflowError):
        return None
