"""A browser's offer, and the answer of an ICE-lite end that takes PCMA alone (RFC 8829, RFC 8839)."""

import hashlib
import re
from dataclasses import dataclass
from ipaddress import ip_address

from kopis.errors import KopisError
from kopis.protocols.streams import Codec

__all__ = ["Answerer", "BadOffer", "Offer", "Section", "answer", "read_offer"]

_MEDIA = re.compile(r"([a-z]+) (\d{1,5})(?:/\d+)? ([A-Z/]+)((?: [!-~]+)+)")
_FINGERPRINT = r"fingerprint:(?i:sha-(256|384|512)) ((?:[0-9A-Fa-f]{2}:)+[0-9A-Fa-f]{2})"
_ANSWERS = {"sendrecv": "sendrecv", "sendonly": "recvonly", "recvonly": "sendonly", "inactive": "inactive"}
_HOST_PRIORITY = (126 << 24) + (65535 << 8) + 255  # RFC 8445, 5.1.2.1


class BadOffer(KopisError, ValueError):
    """No call can be made of it."""


@dataclass(frozen=True, slots=True)
class Section:
    kind: str
    transport: str
    formats: tuple[str, ...]
    mid: str
    is_open: bool


@dataclass(frozen=True, slots=True)
class Offer:
    """All but `sections` tells of the one section that is taken, whose index is `audio`."""

    sections: tuple[Section, ...]
    audio: int
    direction: str
    is_bundled: bool
    ufrag: str
    hash_name: str
    fingerprint: bytes

    def names(self, certificate: bytes) -> bool:
        """Whether the certificate, in DER, is the one that the browser has promised (RFC 8122, 5)."""
        return hashlib.new(self.hash_name, certificate).digest() == self.fingerprint


@dataclass(frozen=True, slots=True)
class Answerer:
    host: str
    port: int
    ufrag: str
    password: str
    certificate: bytes
    ssrc: int


def read_offer(sdp: str) -> Offer:
    session, *media = "\n".join(sdp.splitlines()).split("\nm=")
    sections = tuple(map(_section, media))
    audio = next((index for index, section in enumerate(sections) if _is_usable(section)), None)
    if audio is None:
        raise BadOffer("The offer has no encrypted sound in PCMA.")
    lines = f"{media[audio]}\n{session}"  # a section's own attribute comes before the session's
    ufrag, fingerprint = _attribute(lines, r"ice-ufrag:([!-~]+)"), _attribute(lines, _FINGERPRINT)
    if not ufrag or not fingerprint:
        raise BadOffer("The offer lacks its ICE name or its certificate's fingerprint.")
    if not _attribute(lines, "rtcp-mux") or _attribute(lines, "setup:passive"):
        raise BadOffer("The browser must use one port, and begin the encryption itself.")
    direction = _attribute(lines, f"({'|'.join(_ANSWERS)})")
    return Offer(
        sections,
        audio,
        direction=direction[1] if direction else "sendrecv",
        is_bundled=bool(_attribute(session, "group:BUNDLE .*")),
        ufrag=ufrag[1],
        hash_name=f"sha{fingerprint[1]}",
        fingerprint=bytes.fromhex(fingerprint[2].replace(":", "")),
    )


def answer(offer: Offer, own: Answerer) -> str:
    """Every other section is turned down with port 0 (RFC 3264, 6)."""
    address = f"IN IP{ip_address(own.host).version} {own.host}"
    lines = ["v=0", f"o=- {own.ssrc} 1 {address}", "s=-", "t=0 0", "a=ice-lite"]
    if offer.is_bundled:
        lines.append(f"a=group:BUNDLE {offer.sections[offer.audio].mid}")
    for index, section in enumerate(offer.sections):
        port, form = (own.port, str(Codec.PCMA.value)) if index == offer.audio else (0, section.formats[0])
        lines += [f"m={section.kind} {port} {section.transport} {form}", f"c={address}"]
        lines += [f"a=mid:{section.mid}"] if section.mid else []
        lines += _audio_attributes(offer, own) if index == offer.audio else []
    return "".join(f"{line}\r\n" for line in lines)


def _audio_attributes(offer: Offer, own: Answerer) -> list[str]:
    return [
        f"a={_ANSWERS[offer.direction]}",
        f"a=rtpmap:{Codec.PCMA.value} PCMA/8000",
        "a=ptime:20",
        "a=rtcp-mux",
        f"a=ice-ufrag:{own.ufrag}",
        f"a=ice-pwd:{own.password}",
        f"a=fingerprint:sha-256 {hashlib.sha256(own.certificate).digest().hex(':').upper()}",
        "a=setup:passive",
        "a=msid:kopis call",
        f"a=ssrc:{own.ssrc} cname:kopis",
        f"a=candidate:1 1 udp {_HOST_PRIORITY} {own.host} {own.port} typ host",
        "a=end-of-candidates",
    ]


def _section(lines: str) -> Section:
    media = _MEDIA.fullmatch(lines.partition("\n")[0].rstrip())
    if not media:
        raise BadOffer("A media line of the offer can't be read.")
    mid = _attribute(lines, "mid:([!-~]+)")
    return Section(media[1], media[3], tuple(media[4].split()), mid[1] if mid else "", int(media[2]) > 0)


def _is_usable(section: Section) -> bool:
    is_encrypted_audio = section.kind == "audio" and "SAVP" in section.transport
    return section.is_open and is_encrypted_audio and str(Codec.PCMA.value) in section.formats


def _attribute(lines: str, pattern: str) -> re.Match[str] | None:
    return re.search(f"^a={pattern} *$", lines, re.MULTILINE)
