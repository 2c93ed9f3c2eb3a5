"""Dialogs as values that can be stored (RFC 3261, 12), and the requests that Kopis sends."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from string import punctuation
from typing import Any, Self
from urllib.parse import quote

from kopis.protocols.sip.bodies import NOTHING, Content
from kopis.protocols.sip.fields import Address, Uri
from kopis.protocols.sip.messages import Request, Response, full_name

REFRESHING = ("INVITE", "UPDATE")
"""The methods that carry a Contact, and so can move a dialog's target."""

_MAX_FORWARDS = ("Max-Forwards", "70")


@dataclass(frozen=True, slots=True)
class Dialog:
    """A sequence number is 0 until that side has sent a request."""

    call_id: str
    local_uri: str
    local_tag: str
    remote_uri: str
    remote_tag: str
    remote_target: str
    routes: tuple[str, ...] = ()
    local_sequence: int = 0
    remote_sequence: int = 0

    @classmethod
    def answering(cls, invite: Request, tag: str) -> Self:
        caller, callee = Address.read(invite.header("From")), Address.read(invite.header("To"))
        target, routes = invite.contact or caller.uri, _recorded_routes(invite)
        return cls(
            invite.call_id, callee.uri, tag, caller.uri, caller.tag, target, routes, 0, invite.sequence
        )

    @classmethod
    def calling(cls, invite: Request, response: Response) -> Self:
        return replace(cls.accepted_by(response), remote_target=response.contact or invite.uri)

    @classmethod
    def accepted_by(cls, response: Response) -> Self:
        """For a caller who no longer has the INVITE."""
        caller, callee = Address.read(response.header("From")), Address.read(response.header("To"))
        target, routes = response.contact or callee.uri, _recorded_routes(response)[::-1]
        return cls(
            response.call_id,
            caller.uri,
            caller.tag,
            callee.uri,
            callee.tag,
            target,
            routes,
            response.sequence,
        )

    def request(self, method: str, content: Content = NOTHING) -> tuple[Self, Request]:
        """The dialog to keep, and the request to send. An ACK repeats the number of its INVITE."""
        sequence = self.local_sequence + (method != "ACK")
        uri, routes = self.remote_target, self.routes
        if routes and "lr" not in Uri.read(routes[0]).parameters:  # a strict router (12.2.1.1)
            uri, routes = routes[0].partition("?")[0] or uri, (*routes[1:], uri)
        headers = (
            *(("Route", f"<{route}>") for route in routes),
            _MAX_FORWARDS,
            ("From", _tagged(self.local_uri, self.local_tag)),
            ("To", _tagged(self.remote_uri, self.remote_tag)),
            ("Call-ID", self.call_id),
            ("CSeq", f"{sequence} {method}"),
            *content.headers,
        )
        return replace(self, local_sequence=sequence), Request(method, _escaped(uri), headers, content.body)

    def after(self, request: Request) -> Self:
        """After a request from the far end. One that is out of order changes nothing (12.2.2)."""
        if request.sequence < self.remote_sequence:
            return self
        target = request.contact if request.method in REFRESHING else ""
        return replace(self, remote_sequence=request.sequence, remote_target=target or self.remote_target)

    def to_json(self) -> dict[str, Any]:
        return {**asdict(self), "routes": list(self.routes)}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls(**{**stored, "routes": tuple(stored["routes"])})


def _recorded_routes(message: Request | Response) -> tuple[str, ...]:
    return tuple(uri for value in message.all("Record-Route") if (uri := Address.read(value).uri))


def _escaped(uri: str) -> str:
    """A far end's Contact may hold what a request's first line can't."""
    return quote(uri, safe=punctuation, errors="replace")


def _tagged(uri: str, tag: str) -> str:
    return f"<{uri}>;tag={tag}" if tag else f"<{uri}>"


def address_of(number: str, domain: str) -> str:
    if domain.count(":") > 1 and not domain.startswith("["):
        domain = f"[{domain}]"
    return f"sip:{quote(number, safe='+*')}@{domain}"


def new_request(
    method: str,
    uri: str,
    *,
    sender: str,
    call_id: str,
    tag: str,
    content: Content = NOTHING,
    sequence: int = 1,
) -> Request:
    """Outside any dialog. The port adds Via and Contact."""
    return Dialog(call_id, sender, tag, uri, "", uri, (), sequence - 1).request(method, content)[1]


def cancel_of(invite: Request) -> Request:
    """With the INVITE's own Via (9.1)."""
    return _following(invite, "CANCEL", invite.header("To"), "via")


def ack_of(invite: Request, response: Response) -> Request:
    """That of a refusal has the INVITE's Via (17.1.1.3). That of a 2xx needs a new one (13.2.2.4)."""
    if not response.is_success:
        return _following(invite, "ACK", response.header("To"), "via")
    proofs = ("authorization", "proxy-authorization")
    if invite.to_tag:
        return _following(invite, "ACK", response.header("To"), *proofs)
    content = Content(tuple(header for header in invite.headers if full_name(header[0]) in proofs))
    return Dialog.calling(invite, response).request("ACK", content)[1]


def _following(invite: Request, method: str, to: str, *kept: str) -> Request:
    copied = (each for each in invite.headers if full_name(each[0]) in ("route", "from", "call-id", *kept))
    headers = (*copied, _MAX_FORWARDS, ("To", to), ("CSeq", f"{invite.sequence} {method}"))
    return Request(method, invite.uri, headers)
