"""How a car and the centre exchange an eCall's data (RFC 8147). `protocols.ecall` reads the data."""

from xml.sax.saxutils import quoteattr

from kopis.protocols.markup import BadXml, Element, parse_xml, printable
from kopis.protocols.sip import pidf, sdp
from kopis.protocols.sip.bodies import Content, Part, multipart_of, parts_of
from kopis.protocols.sip.messages import BadMessage, Request, Response

PACKAGE = "EmergencyCallData.eCall.MSD"
MSD_TYPE, CONTROL_TYPE = f"application/{PACKAGE}", "application/EmergencyCallData.Control+xml"

_IN_AN_INFO = (("Info-Package", PACKAGE), ("Content-Disposition", "Info-Package"))
_IN_AN_INVITE = (("Recv-Info", PACKAGE), ("Accept", f"{sdp.TYPE}, {pidf.TYPE}, {CONTROL_TYPE}"))


def _control(element: str) -> Part:
    document = (
        '<?xml version="1.0" encoding="UTF-8"?>\r\n'
        '<EmergencyCallData.Control xmlns="urn:ietf:params:xml:ns:EmergencyCallData:control">'
        f"{element}</EmergencyCallData.Control>"
    )
    return Part(CONTROL_TYPE, document.encode(), "control@kopis.invalid", "by-reference")


def _call_info(part: Part, purpose: str = "EmergencyCallData.Control") -> tuple[str, str]:
    return "Call-Info", f"{part.reference};purpose={purpose}"


_REQUEST = _control('<request action="send-data" datatype="eCall.MSD"/>')
ASKING = multipart_of(_REQUEST, headers=(_call_info(_REQUEST), *_IN_AN_INFO))
"""For the INFO that asks a car for fresh data."""


def acknowledging(sdp: Part, msd_id: str, is_received: bool) -> Content:
    """For the final response. Without it, the car takes the centre for one that needs the in-band modem."""
    ack = _control(f'<ack received="{str(is_received).lower()}" ref={quoteattr(printable(msd_id))}/>')
    return multipart_of(sdp, ack, headers=(_call_info(ack),))


def sending(msd: bytes, *other: Part) -> Content:
    """As a car: for its INVITE if one of the other parts is a session description, else for its INFO."""
    is_invite = any(part.content_type == sdp.TYPE for part in other)
    data = Part(MSD_TYPE, msd, "msd@kopis.invalid", "by-reference" + ";handling=optional" * is_invite)
    headers = (
        _call_info(data, PACKAGE),
        *pidf.pointing_to(other),
        *(_IN_AN_INVITE if is_invite else _IN_AN_INFO),
    )
    return multipart_of(*other, data, headers=headers)


def is_acknowledged(response: Response | Content) -> bool:
    """As a car: whether the centre says that it has the data."""
    return any(ack.get("received") in ("true", "1") for ack in _controls(response, "ack"))


def is_asking(info: Request | Content) -> bool:
    """As a car: whether the centre wants fresh data."""
    return any(request.get("action") == "send-data" for request in _controls(info, "request"))


def _controls(message: Request | Response | Content, name: str) -> list[Element]:
    blocks = (part.body for part in parts_of(message) if part.content_type == CONTROL_TYPE.lower())
    try:
        return [element for block in blocks for element in parse_xml(block).iter(f"{{*}}{name}")]
    except BadXml as error:
        raise BadMessage(f"the control block is {error}") from None
