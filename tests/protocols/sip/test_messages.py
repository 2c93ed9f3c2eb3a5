"""Messages, their framing and their bodies."""

import email
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.protocols import sip
from kopis.protocols.sip import Address, Part, Uri
from kopis.protocols.sip.framing import PING, Framer
from kopis.protocols.sip.messages import TooLong
from tests.support.sip_texts import message, wire

# The forms that RFC 4475 (3.1.1) describes as valid, in messages of our own.


def test_wsinv_white_space_and_folding_anywhere():
    request = sip.read(
        wire(r"""INVITE sip:eva@a.example;odd SIP/2.0
TO :
 sip:eva@a.example ;   tag    = 17
from   : "Jan \\\" <x>;tag=0"       <sip:jan@b.example>
  ;
  tag = 98
Call-ID: one
Content-Length   : 3
cseq: 0009
  INVITE
Via  : SIP  /   2.0
 /UDP
    192.0.2.2;branch=old
s :
v:  SIP  / 2.0  / TCP     c.example   ;
  branch  =   z9hG4bK2  ,
 SIP  /    2.0   / UDP  192.0.2.3   ; branch=
 z9hG4bK3
m:"Quoted, \"\"" <sip:jan@192.0.2.2> ; new =
      value ; q = 0.33

abc""")
    )
    assert (request.to_tag, request.from_tag, request.sequence, request.body) == ("17", "98", 9, b"abc")
    assert Address.read(request.header("From")).name == r"Jan \" <x>;tag=0"
    vias = [sip.fields.Via.read(value) for value in request.all("VIA")]
    assert [(via.transport, via.host, via.branch) for via in vias] == [
        ("udp", "192.0.2.2", "old"),
        ("tcp", "c.example", "z9hG4bK2"),
        ("udp", "192.0.2.3", "z9hG4bK3"),
    ]
    assert request.contact == "sip:jan@192.0.2.2"


def test_intmeth_every_character_that_the_grammar_allows():
    method, user = "!odd-Method09_*+`.%'~", "1_a.b~(c!)&d's+e$/f?,/;;*"
    uri = f"sip:{user}:&p+a=1,s!*$(s)@a.example"
    to = f'"BEL:\\\x07 NUL:\\\x00" <{uri}>'
    request = message(
        method, uri, To=to, From="a~ b`'+_ <sip:a@b>;x=\"ř\";tag=_~1'+`*%!-.", i="w%-!.*@`'~)(><:\\/\"][?}{"
    )
    assert (request.method, request.from_tag) == (method, "_~1'+`*%!-.")
    assert Address.read(request.header("To")).uri == request.uri
    assert (Uri.read(uri).user, Uri.read(uri).host) == (user, "a.example")
    assert "\0" not in request.header("To")


@pytest.mark.parametrize(
    ("uri", "user"),
    [
        pytest.param("sip:sips%3Aeva%40b.example@a.example", "sips:eva@b.example", id="esc01"),
        pytest.param("sip:null-%00-null@a.example", "null- -null", id="escnull"),
        pytest.param("sip:eva;par=u%40b.example@a.example", "eva;par=u@b.example", id="semiuri"),
    ],
)
def test_escapes_and_semicolons_in_a_user(uri, user):
    read = Uri.read(message(uri=uri).uri)
    assert (read.user, read.host) == (user, "a.example")


def test_esc02_a_percent_sign_elsewhere_is_no_escape():
    request = message("RE%47ISTER", **{"C%6Fntact": "<sip:a@b>"})
    assert (request.method, request.contact) == ("RE%47ISTER", "")


def test_lwsdisp_a_name_may_touch_its_bracket():
    assert Address.read("eva<sip:eva@a.example>;tag=3") == Address("eva", "sip:eva@a.example", {"tag": "3"})


def test_longreq_long_values_and_many_vias():
    vias = ", ".join(f"SIP/2.0/TCP h{number}.example" for number in range(34))
    request = message(From=f'"{"x" * 900}" <sip:a@b>;tag={"1" * 200}', i="c" * 200, Via=vias)
    assert (len(request.all("v")), len(request.from_tag), request.via.host) == (34, 200, "h0.example")


def test_dblreq_what_follows_the_body_in_a_datagram_is_dropped():
    assert sip.read(bytes(message("REGISTER")) + bytes(message())) == message("REGISTER")


def test_transports_may_be_unknown():
    assert message(Via="SIP/2.0/UNKNOWN [2001:db8::9]:5070;branch=z9hG4bK1").via.port == 5070


@pytest.mark.parametrize(
    "reason", [pytest.param("= 2**3 ale dvě stě", id="unreason"), pytest.param("", id="noreason")]
)
def test_any_reason(reason):
    assert sip.read(bytes(sip.Response(200, reason, message().headers))).reason == reason


@given(st.lists(st.binary(), min_size=2, max_size=4))
def test_mpart01_binary_parts_come_through_whole(bodies):
    parts = [
        Part("application/octet-stream", body, f"{n}@a.example", "render") for n, body in enumerate(bodies)
    ]
    assert sip.parts_of(message(content=sip.content_of(*parts))) == parts


@pytest.mark.parametrize(
    ("good", "bad"),
    [
        (b"SIP/2.0\r\n", b"SIP/7.0\r\n"),
        (b"INVITE urn:service:sos", b"INVITE urn:service: sos"),
        (b"1 INVITE", b"1 BYE"),
        (b"1 INVITE", b"36893488147419103232 INVITE"),
        (b"Length: 0", b"Length: 9"),
        (b"Length: 0", b"Length: -9"),
        (b"Length: 0", b"Length: 0\r\nl: 5"),
        (b"i: call", b"i: " + b"c" * 256),
        (b"From:", b"Form:"),
        (b"\r\n\r\n", b"\r\n"),
        pytest.param(b"\r\n\r\n", b"\r\n\r\n" + bytes(sip.LONGEST), id="too long"),
    ],
)
def test_what_is_not_sip_is_refused(good, bad):
    with pytest.raises(sip.BadMessage):
        sip.read(bytes(message()).replace(good, bad))


@pytest.mark.parametrize("text", ["a\r\nRoute: <sip:x>", "a\nb", "a\rb"])
def test_a_line_break_can_never_be_written(text):
    for write in (
        lambda: sip.Request("BYE", "sip:a", (("Subject", text),)),
        lambda: sip.Request("BYE", text, ()),
        lambda: sip.Response(200, text, ()),
        lambda: sip.Content(((text, "x"),)),
        lambda: sip.content_of(Part("text/plain", b""), Part("text/plain", b"", text)),
    ):
        with pytest.raises(sip.BadMessage):
            write()


@given(st.text(st.characters(categories=["L", "N", "P", "S"])), st.binary())
def test_what_is_written_is_read(subject, body):
    request = sip.Request("INVITE", "tel:112", (*message().headers, ("Subject", subject)), body)
    assert sip.read(bytes(request)) == request


@given(st.lists(st.binary(max_size=30), max_size=4), st.integers(1, 200))
def test_a_stream_is_framed_however_it_is_cut(bodies, size):
    messages = [bytes(message(content=sip.Content(body=body))) for body in bodies]
    stream, framer = b"\r\n".join(messages), Framer()
    pieces = (stream[start : start + size] for start in range(0, len(stream), size))
    assert [each for piece in pieces for each in framer.feed(piece)] == messages
    assert list(framer.feed(PING)) == [PING]


def test_a_long_message_is_refused_before_its_body_comes():
    with pytest.raises(TooLong):
        list(Framer().feed(bytes(message()).replace(b"Length: 0", b"Length: 65536")))


@given(st.lists(st.binary() | st.sampled_from([b"\r\n", b"\n", b"l:", b"1"])))
def test_the_framer_survives_anything(pieces):
    framer = Framer()
    with suppress(sip.BadMessage):
        for piece in pieces:
            assert all(framer.feed(piece))


def test_pythons_email_package_reads_our_multipart():
    content = sip.content_of(Part("text/plain", b"one\r\n"), Part("application/x", b"\0\xff--", "2@a"))
    mail = email.message_from_bytes(sip.messages.write_headers(content.headers) + content.body)
    parts = [(part.get_payload(decode=True), part["Content-ID"]) for part in mail.get_payload()]
    assert parts == [(b"one\r\n", None), (b"\0\xff--", "<2@a>")]


@pytest.mark.parametrize("declared", ['Multipart/Mixed; Boundary="b"', "multipart/mixed;boundary=other"])
@pytest.mark.parametrize("ending", [b"\r\n--b--\r\nepilogue", b""])
def test_nested_and_sloppy_multiparts_are_flattened(declared, ending):
    body = wire("""preamble
--b
Content-Type: multipart/related;boundary=b2

--b2
content-type: Application/X; charset=utf-8
Content-Transfer-Encoding: base64

AP8=
--b2--
--b\t

no headers""")
    parts = sip.parts_of(sip.Content((("c", declared),), body + ending))
    assert parts == [Part("application/x", b"\0\xff"), Part("text/plain", b"no headers")]
