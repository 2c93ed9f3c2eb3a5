"""Offers and answers of sound and real-time text (RFC 8866, RFC 3264, RFC 4103)."""

import ipaddress
import re
from dataclasses import dataclass

from kopis.protocols.sip import fields
from kopis.protocols.sip.bodies import Content, Part, parts_of
from kopis.protocols.sip.messages import BadMessage, Request, Response
from kopis.protocols.streams import RATE, AudioStream, Codec, TextStream

TYPE = "application/sdp"

Place = tuple[str, int]

_MOST_STREAMS = 32
_MIRRORED = {"sendrecv": "sendrecv", "sendonly": "recvonly", "recvonly": "sendonly", "inactive": "inactive"}
_CODECS = {str(codec.value): codec for codec in Codec}
_DIGITS, _T140, _RED = f"telephone-event/{RATE}", "t140/1000", "red/1000"
_OUR_DIGITS, _OUR_T140, _OUR_RED = 101, 98, 100


@dataclass(frozen=True, slots=True)
class Media:
    """One m-line. `host` is empty unless it is one machine's address; `encodings` are by format."""

    kind: str
    port: int
    protocol: str
    formats: tuple[str, ...]
    host: str
    direction: str
    encodings: dict[str, str]

    @property
    def is_listening(self) -> bool:
        """The address 0.0.0.0 is the old way to hold a call (RFC 3264, 8.4)."""
        return self.direction in ("sendrecv", "recvonly") and self.host not in ("0.0.0.0", "::")

    @property
    def audio(self) -> AudioStream | None:
        codec = next((_CODECS[each] for each in self.formats if each in _CODECS), None)
        if codec is None or not self._is_plain("audio"):
            return None
        return AudioStream(self.host, self.port, codec, self._payload_type(_DIGITS), self.is_listening)

    @property
    def text(self) -> TextStream | None:
        t140 = self._payload_type(_T140)
        if t140 is None or not self._is_plain("text"):
            return None
        return TextStream(self.host, self.port, t140, self._payload_type(_RED))

    def _is_plain(self, kind: str) -> bool:
        return (self.kind.lower(), self.protocol.upper()) == (kind, "RTP/AVP") and bool(
            self.port and self.host
        )

    def _payload_type(self, encoding: str) -> int | None:
        named = (each for each in self.formats if self.encodings.get(each) == encoding)
        return fields.number(next(named, ""), below=128)


@dataclass(frozen=True, slots=True)
class Session:
    media: tuple[Media, ...]

    @property
    def audio(self) -> AudioStream | None:
        return next(filter(None, (media.audio for media in self.media)), None)

    @property
    def text(self) -> TextStream | None:
        return next(filter(None, (media.text for media in self.media)), None)

    @property
    def is_holding(self) -> bool:
        """By its sound; in a call without sound, by its text."""
        if audio := self.audio:
            return not audio.wants_sound
        return next((not media.is_listening for media in self.media if media.text), False)


def read(body: bytes) -> Session:
    lines = (line.strip() for line in re.sub(r"[^ -~\n]", " ", body.decode("latin-1")).split("\n"))
    common, *streams = (section.split("\n") for section in "\n".join(lines).strip().split("\nm="))
    if "v=0" not in common:
        raise BadMessage("the session description is not SDP")
    if len(streams) > _MOST_STREAMS:
        raise BadMessage(f"the session description has more than {_MOST_STREAMS} streams")
    host, direction = _host(common, ""), _direction(common, "sendrecv")
    return Session(tuple(_media(lines, host, direction) for lines in streams))


def session_in(message: Request | Response | Content) -> Session | None:
    """None if it has no description. One that can't be read raises `BadMessage`."""
    return next((read(part.body) for part in parts_of(message) if part.content_type == TYPE), None)


def _media(lines: list[str], host: str, direction: str) -> Media:
    words = lines[0].split()
    port = fields.number(words[1].partition("/")[0], below=65536) if len(words) >= 3 else None
    if port is None:
        raise BadMessage("a stream of the session description lacks its port or protocol")
    maps = (line.removeprefix("a=rtpmap:").lower().split() for line in lines if line.startswith("a=rtpmap:"))
    encodings = {each[0]: each[1].removesuffix("/1") for each in maps if len(each) == 2}
    return Media(
        words[0],
        port,
        words[2],
        tuple(words[3:]),
        _host(lines, host),
        _direction(lines, direction),
        encodings,
    )


def _direction(lines: list[str], inherited: str) -> str:
    return next((line[2:] for line in lines if line[:2] == "a=" and line[2:] in _MIRRORED), inherited)


def _host(lines: list[str], inherited: str) -> str:
    """A name is never looked up, and sound is never sent to a group."""
    line = next((line for line in lines if line.startswith("c=")), None)
    if line is None:
        return inherited
    try:
        address = ipaddress.ip_address(line.split()[-1].strip("[]"))
    except ValueError:
        return ""
    return "" if address.is_multicast or "%" in line else str(address)


def answer(offer: Session, audio: Place | None, text: Place | None, session_id: int, version: int) -> Part:
    """Takes the streams that `offer.audio` and `offer.text` name, where it has a place for them."""
    host = (audio or text or ("0.0.0.0", 0))[0]
    lines = _opening(host, session_id, version)
    for media in offer.media:
        if audio and (sound := media.audio):
            lines += _audio_lines(audio[1], (sound.codec,), sound.digits, _MIRRORED[media.direction])
            audio = None
        elif text and (letters := media.text):
            lines += _text_lines(text, host, letters.t140, letters.red, _MIRRORED[media.direction])
            text = None
        else:
            lines.append(f"m={media.kind} 0 {media.protocol} {next(iter(media.formats), '0')}")
    return _part(lines)


def offer(audio: Place, session_id: int, version: int, text: Place | None = None) -> Part:
    lines = _opening(audio[0], session_id, version)
    lines += _audio_lines(audio[1], (Codec.PCMA, Codec.PCMU), _OUR_DIGITS, "sendrecv")
    if text:
        lines += _text_lines(text, audio[0], _OUR_T140, _OUR_RED, "sendrecv")
    return _part(lines)


def _address(host: str) -> str:
    return f"IN IP{6 if ':' in host else 4} {host}"


def _opening(host: str, session_id: int, version: int) -> list[str]:
    return ["v=0", f"o=- {session_id} {version} {_address(host)}", "s=-", f"c={_address(host)}", "t=0 0"]


def _audio_lines(port: int, codecs: tuple[Codec, ...], digits: int | None, direction: str) -> list[str]:
    encodings = {codec.value: f"{codec.name}/{RATE}" for codec in codecs}
    options = ["a=ptime:20", f"a={direction}"]
    if digits is not None:
        encodings.setdefault(digits, _DIGITS)
        options.insert(0, f"a=fmtp:{digits} 0-15")
    return [*_stream_lines("audio", port, encodings), *options]


def _text_lines(place: Place, common_host: str, t140: int, red: int | None, direction: str) -> list[str]:
    first, *maps = _stream_lines("text", place[1], {t140: _T140} if red is None else {red: _RED, t140: _T140})
    own_host = [] if place[0] == common_host else [f"c={_address(place[0])}"]
    generations = [] if red is None else [f"a=fmtp:{red} {t140}/{t140}/{t140}"]
    return [first, *own_host, *maps, *generations, f"a={direction}"]


def _stream_lines(kind: str, port: int, encodings: dict[int, str]) -> list[str]:
    maps = (f"a=rtpmap:{payload_type} {name}" for payload_type, name in encodings.items())
    return [f"m={kind} {port} RTP/AVP {' '.join(map(str, encodings))}", *maps]


def _part(lines: list[str]) -> Part:
    return Part(TYPE, "".join(f"{line}\r\n" for line in lines).encode())
