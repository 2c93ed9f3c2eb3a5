"""Callers, their positions, their cars' data and their chats."""

from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from kopis.protocols import mlp, sip
from kopis.protocols.sip import Part, chat, emergency, pidf, sdp, vehicle
from kopis.words import in_language
from tests.support.sip_texts import message

NOON = datetime(2026, 5, 4, 12, tzinfo=UTC)
CENTRE = mlp.Point(49.4, 15.6)
SOUND = sdp.offer(("192.0.2.1", 4000), 1, 1)
POSITION = pidf.part_of(mlp.circle(CENTRE, 30), NOON)
POS = "<gml:pos>49.4 15.6</gml:pos>"
METRES, FLAT, SOLID = (
    'uom="urn:ogc:def:uom:EPSG::9001"',
    *(f'srsName="urn:ogc:def:crs:EPSG::{n}"' for n in (4326, 4979)),
)
AXES = f"<gs:semiMajorAxis {METRES}>90</gs:semiMajorAxis><gs:semiMinorAxis {METRES}>20</gs:semiMinorAxis>"


def document(info):
    return f"""<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:gp="urn:ietf:params:xml:ns:pidf:geopriv10"
xmlns:gml="http://www.opengis.net/gml" xmlns:gs="http://www.opengis.net/pidflo/1.0"
xmlns:dm="urn:ietf:params:xml:ns:pidf:data-model"><dm:device id="a"><gp:geopriv>
<gp:location-info>{info}</gp:location-info><gp:method>Cell</gp:method></gp:geopriv>
<dm:timestamp>2026-05-04T14:00:00+02:00</dm:timestamp></dm:device></presence>""".encode()


def ring(positions):
    return f"<gml:exterior><gml:LinearRing>{positions}</gml:LinearRing></gml:exterior>"


@pytest.mark.parametrize(
    ("headers", "number"),
    [
        ({"P_Asserted_Identity": "<sip:eva@ims.example>, <tel:+420-601-(000).009>"}, "+420601000009"),
        ({"From": "<sip:%2B420601000009;npdi@a.example;user=phone>"}, "+420601000009"),
        ({"From": "tel:601000009;phone-context=+420;tag=1"}, "601000009"),
        ({"From": '"Anonymous" <sip:x@anonymous.invalid>'}, ""),
        ({"From": "<sip:anonymous@a.example>", "P_Asserted_Identity": "tel:601000009"}, "601000009"),
        ({"From": "<sip:eva.k-1@app.example>"}, "eva.k-1"),
        ({"From": f"<sip:{'1' * 99}@a.example>"}, "1" * 64),
    ],
)
def test_the_callers_number(headers, number):
    assert emergency.read(message(**headers)).number == number


def test_the_callers_name():
    assert emergency.read(message(From='"Eva Černá" <sip:1@a.example>')).name == "Eva Černá"


@pytest.mark.parametrize(
    ("uri", "to", "expected"),
    [
        ("urn:service:sos", "", ("112", False, False)),
        ("URN:service:SOS.fire", "", ("150", False, False)),
        ("urn:service:sos.ambulance", "", ("155", False, False)),
        ("urn:service:sos.mountain", "", ("112", False, False)),
        ("urn:service:sos.ecall.manual", "", ("112", True, False)),
        ("urn:service:test.sos.ecall", "", ("112", True, True)),
        ("sip:psap@centre.example", "urn:service:sos.police", ("158", False, False)),
        ("sip:150@centre.example", "urn:service:sos", ("150", False, False)),
        ("tel:950-000-112", "", ("950000112", False, False)),
    ],
)
def test_what_was_dialled(uri, to, expected):
    caller = emergency.read(message(uri=uri, To=to or uri))
    assert (caller.service, caller.is_ecall, caller.is_test) == expected
    assert emergency.is_addressable(uri)


@pytest.mark.parametrize("uri", ["urn:service:sosx", "urn:service:counseling", "mailto:a@b.example"])
def test_other_addresses_are_not_ours(uri):
    assert not emergency.is_addressable(uri)


@pytest.mark.parametrize(
    ("access", "cell"),
    [
        ("3GPP-GERAN;cgi-3gpp=2300100FF0102", (0xFF, 0x102)),
        ('3GPP-E-UTRAN-FDD; utran-cell-id-3gpp="230011A2B00C0D0E"', (0x1A2B, 0xC0D0E)),
        ("3GPP-NR-FDD;utran-cell-id-3gpp=23001001A2B100000001", (0x1A2B, 0x100000001)),
        ("3GPP-GERAN;cgi-3gpp=2300100010001, 3GPP-GERAN;cgi-3gpp=2300100020002;network-provided", (2, 2)),
        ("IEEE-802.11;i-wlan-node-id=ffffffffffff", None),
    ],
)
def test_the_cell(access, cell):
    assert emergency.read(message(P_Access_Network_Info=access)).cell == cell


def test_positions_by_value_and_by_reference():
    headers = f"{POSITION.reference}, <https://lis.example/a,b>;loc-src=x"
    caller = emergency.read(message(content=sip.content_of(SOUND, POSITION), Geolocation=headers))
    assert caller.locations == (pidf.Location(mlp.circle(CENTRE, 30), "", "GPS", NOON),)
    assert (caller.references, caller.faults) == (("https://lis.example/a,b",), ())


def test_bad_attachments_are_named_and_the_good_one_is_kept():
    content = sip.content_of(Part(pidf.TYPE, b"<presence"), POSITION, Part("multipart/mixed", b"x"))
    info = "<cid:lost%40car>;purpose=EmergencyCallData.eCall.MSD"
    caller = emergency.read(message(content=content, Call_Info=info))
    assert (len(caller.locations), caller.is_ecall, caller.msd, caller.msd_id) == (1, True, b"", "lost@car")
    assert [in_language(fault, "cs") for fault in caller.faults] == [
        "Poloha není správně utvořené XML.",
        "Data eCallu nejsou přiložena.",
        "Přílohy od sebe nelze oddělit.",
    ]
    assert "not attached" in emergency.read(message(Geolocation="<cid:lost>")).faults[0]


@pytest.mark.parametrize(
    ("shape", "area"),
    [
        (f"<gml:Point {SOLID}><gml:pos>49.4 15.6 520</gml:pos></gml:Point>", mlp.Area(CENTRE)),
        (
            f"<gs:Sphere {SOLID}>{POS}<gs:radius {METRES}>\n8.5 </gs:radius></gs:Sphere>",
            mlp.circle(CENTRE, 8.5),
        ),
        (f"<gs:Ellipse {FLAT}>{POS}{AXES}</gs:Ellipse>", mlp.circle(CENTRE, 90)),
        (f"<gs:Ellipsoid {SOLID}>{POS}{AXES}</gs:Ellipsoid>", mlp.circle(CENTRE, 90)),
        (
            f"<gs:ArcBand {FLAT}>{POS}"
            "<gs:innerRadius>1500</gs:innerRadius><gs:outerRadius>1650</gs:outerRadius>"
            "<gs:startAngle>266</gs:startAngle><gs:openingAngle>120</gs:openingAngle></gs:ArcBand>",
            mlp.sector(CENTRE, 1650, 266, 120),
        ),
    ],
)
def test_the_shapes_of_rfc_5491(shape, area):
    assert pidf.read(document(shape)) == [pidf.Location(area, "", "Cell", NOON)]


@pytest.mark.parametrize(
    "shape",
    [
        f"<gml:Polygon {FLAT}>{ring('<gml:posList>49 15 50 15 50 17 49 15</gml:posList>')}</gml:Polygon>",
        f"<gml:Polygon {FLAT}>{ring('<gml:pos>49 15</gml:pos><gml:pos>50 17</gml:pos>')}</gml:Polygon>",
        f"<gs:Prism {SOLID}><gs:base><gml:Polygon>{ring('<gml:posList>49 15 3 50 17 3</gml:posList>')}"
        "</gml:Polygon></gs:base></gs:Prism>",
    ],
)
def test_polygons(shape):
    [location] = pidf.read(document(shape))
    assert location.area.centre == (49.5, 16)


@pytest.mark.parametrize(
    "shape",
    [
        "",
        "<gml:Point><gml:pos>91 15</gml:pos></gml:Point>",
        "<gml:Point><gml:pos>nan 15</gml:pos></gml:Point>",
        f'<gml:Point srsName="urn:ogc:def:crs:EPSG::5514">{POS}</gml:Point>',
        f"<gs:Circle>{POS}<gs:radius>-1</gs:radius></gs:Circle>",
        f'<gs:Circle>{POS}<gs:radius uom="urn:ogc:def:uom:EPSG::9002">1</gs:radius></gs:Circle>',
    ],
)
def test_a_position_that_could_mislead_is_refused(shape):
    with pytest.raises(sip.BadMessage):
        pidf.read(document(shape))


def test_a_civic_address_in_a_held_response_survives_a_bad_shape():
    civic = """<civicAddress xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr"><country>CZ</country>
<A1>Vysočina</A1><A3>Jihlava</A3><RD>Smyšlená</RD><HNO>12</HNO><HNS>a</HNS><FLR>3</FLR><PC>586 01</PC>
</civicAddress><gml:Point/>"""
    held = b'<locationResponse xmlns="urn:ietf:params:xml:ns:geopriv:held">%s</locationResponse>' % document(
        civic
    )
    assert pidf.read(held) == [pidf.Location(None, "Smyšlená 12a, patro 3, 586 01 Jihlava", "Cell", NOON)]
    assert len(pidf.salvage(held)[1]) == 1
    with pytest.raises(sip.BadMessage, match="locationUnknown"):
        pidf.read(b'<error xmlns="urn:ietf:params:xml:ns:geopriv:held" code="locationUnknown"/>')


@given(st.floats(-80, 80), st.floats(-170, 170), st.floats(0, 10_000))
def test_a_written_position_is_read(latitude, longitude, radius):
    centre = mlp.Point(latitude, longitude)
    area = mlp.circle(centre, radius) if radius else mlp.Area(centre)
    assert pidf.read(pidf.write(area, NOON))[0].area == area


@given(st.binary(min_size=1, max_size=140))
def test_a_cars_data_come_through_in_an_invite_and_in_an_info(msd):
    invite = message(content=vehicle.sending(msd, SOUND, POSITION))
    info = message("INFO", content=vehicle.sending(msd))
    assert emergency.read(invite).msd == emergency.read(info).msd == msd
    assert invite.header("Recv-Info") == info.header("Info-Package") == "EmergencyCallData.eCall.MSD"
    assert not invite.header("Info-Package")


@pytest.mark.parametrize("is_received", [True, False])
def test_the_acknowledgement_names_the_data(is_received):
    content = vehicle.acknowledging(SOUND, '1"<&@car', is_received)
    sound, control = sip.parts_of(content)
    [ack] = etree.fromstring(control.body)
    assert ack.tag == "{urn:ietf:params:xml:ns:EmergencyCallData:control}ack"
    assert (sound, ack.get("ref"), vehicle.is_acknowledged(content)) == (SOUND, '1"<&@car', is_received)
    assert ("Call-Info", f"<cid:{control.content_id}>;purpose=EmergencyCallData.Control") in content.headers
    assert not vehicle.is_asking(content)


def test_asking_for_fresh_data():
    info = message("INFO", content=vehicle.ASKING)
    assert info.header("Content-Type").startswith("multipart/mixed")
    assert info.header("Content-Disposition") == "Info-Package"
    assert b'<request action="send-data" datatype="eCall.MSD"/>' in info.body
    assert vehicle.is_asking(info)


@pytest.mark.parametrize(
    ("family", "code", "kind"),
    [
        ("emergency:service", 257, "start"),
        ("emergency:service", 258, "stop"),
        ("emergency", 259, "text"),
        ("emergency", 260, "heartbeat"),
        ("emergency", 999, "text"),
        ("dec112", 29, "start"),
        ("dec112", 18, "text"),
        ("dec112", 19, "stop"),
    ],
)
def test_the_types_of_a_chats_lines(family, code, kind):
    uids = (
        f"{family.partition(':')[0]}:uid:callid:Ab1",
        f"{family}:uid:msgid:4",
        f"{family}:uid:msgtype:{code}",
    )
    infos = ", ".join(f"<urn:{uid}:app.example>; purpose=x" for uid in uids)
    request = message("MESSAGE", content=sip.content_of(Part("text/plain", "Hoří".encode())), Call_Info=infos)
    assert chat.read(request) == chat.Line("Ab1", 4, chat.Kind(kind), "Hoří", family == "dec112")


@pytest.mark.parametrize("is_legacy", [False, True])
@pytest.mark.parametrize("kind", chat.Kind)
def test_a_written_line_is_read(kind, is_legacy):
    line = chat.Line("Ab1", 2, kind, "" if kind is chat.Kind.HEARTBEAT else "Jsme\nna cestě", is_legacy)
    request = message(
        "MESSAGE", content=chat.write(line, "centre.example", "sip:112@centre.example", POSITION)
    )
    assert (chat.read(request), chat.reply_address(request)) == (line, "sip:112@centre.example")
    assert emergency.read(request).locations


def test_a_plain_message_is_a_line_of_no_chat():
    line = chat.Line("", 0, chat.Kind.TEXT, "Pomoc", False)
    request = message("MESSAGE", content=chat.write(line, "centre.example", ""))
    assert (chat.read(request), chat.reply_address(request)) == (line, "sip:601000001@operator.example")
    assert chat.read(message("MESSAGE", content=sip.content_of(POSITION))) is None
