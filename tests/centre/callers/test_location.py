from urllib.parse import urlencode

import pytest
import shapely

from kopis.centre.callers import actions, parameters, queries
from kopis.centre.callers.models import AmlReport, Cell, Contact, Fix
from kopis.centre.console import actions as console
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.desks import actions as desks
from kopis.centre.desks.models import Work
from kopis.centre.runtime.models import Parcel
from kopis.centre.sms import actions as sms
from kopis.centre.sms.models import Message
from kopis.protocols import mlp
from tests.support import pdus, places
from tests.support.pdus import PHONE
from tests.support.texts import arrive, chat, configure, fresh, outgoing, seated, text, work_of

JIHLAVA, BRNO, OSTRAVA, VIENNA = (49.396, 15.591), (49.195, 16.608), (49.835, 18.282), (48.2, 16.37)


def person(region, revised=None, *, preferred=True, **fields):
    return {"addresses": [{"region": region, "preferred": preferred}], "revised_at": revised, **fields}


def aml_text(point=OSTRAVA, method="G"):
    return f'A"ML=1;lt=+{point[0]};lg=+0{point[1]};rd=12;top=20261221093015;lc=68;pm={method};mcc=230'


def aml(*arguments, **options):
    arrive(pdus.deliver(aml_text(*arguments, **options)))


def routed(contact):
    """`None` while it waits."""
    work = Work.objects.filter(contact=contact).first()
    return work and (work.region, fresh(contact).routed_by)


def test_without_sources_nothing_is_waited_for():
    assert routed(text()) == ("", "")


def test_both_sources_are_asked_at_once_and_the_networks_word_ends_the_wait(sources):
    contact = text()
    assert set(Parcel.objects.values_list("route", flat=True)) == {"mlp:o2", "register"}
    assert (routed(contact), outgoing()) == (None, [])
    sources.locate(contact, JIHLAVA)
    assert routed(contact) == ("CZ063", "network")
    assert len(outgoing()) == 1


def test_the_register_waits_for_the_network_and_aml_for_both(sources):
    contact = text()
    aml()
    sources.know(contact, person("CZ064"))
    assert routed(contact) is None
    sources.locate(contact, JIHLAVA)
    assert routed(contact) == ("CZ063", "network")


@pytest.mark.parametrize("answer", [None, VIENNA])
def test_the_register_decides_when_the_network_gives_no_region(sources, answer):
    contact = text()
    aml()
    sources.locate(contact, answer)
    assert routed(contact) is None
    sources.know(contact, person("CZ064"))
    assert routed(contact) == ("CZ064", "register")


def test_an_operator_without_a_location_server_is_not_waited_for(sources):
    contact = text(operator="vodafone")
    sources.know(contact, person("CZ064"))
    assert routed(contact) == ("CZ064", "register")


def test_a_silent_network_costs_its_own_limit_only(sources, wait):
    contact = text()
    sources.know(contact, person("CZ064"))
    wait(2)
    assert routed(contact) is None
    wait(1.1)
    assert routed(contact) == ("CZ064", "register")


@pytest.mark.parametrize(("method", "region"), [("G", ("CZ080", "aml")), ("W", ("", ""))])
def test_aml_decides_last_and_only_with_a_satellite_fix(sources, wait, method, region):
    parameters.AWAIT_AML.set(True, by=COMMAND_LINE)
    contact = text()
    wait(4.1)
    assert routed(contact) is None
    aml(method=method)
    wait(1)
    assert routed(contact) == region
    assert contact.fixes.get().region == "CZ080"


def test_late_answers_decide_nothing_but_reach_the_dispatcher(sources, wait):
    contact = text()
    wait(3.1)
    sources.locate(contact, JIHLAVA)
    assert routed(contact) is None
    wait(1)
    sources.know(contact, person("CZ064", given_name="Eva"))
    assert routed(contact) == ("", "")
    assert (contact.fixes.get().region, queries.name_of(fresh(contact))) == ("CZ063", "Eva")


@pytest.mark.parametrize(
    ("persons", "region"),
    [
        ([person("CZ064", preferred=False)], ""),
        ([person("CZ010", "2026-01-01T00:00", preferred=False), person("CZ064")], "CZ064"),
        ([person("CZ010"), person("CZ064", "2020-01-01")], "CZ064"),
        ([person("CZ010", "2026-01-01T10:00+01:00"), person("CZ064", "2026-01-01T09:30Z")], "CZ064"),
        ([person("CZ064", "2026-01-01"), person("CZ064", "2026-01-01"), person("CZ010")], "CZ064"),
        ([person("CZ064", "2026-01-01"), person("CZ010", "2026-01-01"), person("CZ010")], ""),
        ([person("CZ064"), person("CZ010")], ""),
        ([{"addresses": [{"latitude": 49.2, "longitude": 16.6, "preferred": True}]}], "CZ064"),
    ],
)
def test_several_people_on_one_number(sources, persons, region):
    contact = text(operator="vodafone")
    sources.know(contact, *persons)
    assert routed(contact)[0] == region
    assert len(fresh(contact).persons) == len(persons)


def test_the_register_is_asked_anew_for_every_conversation(sources):
    anna, first = seated("anna"), text(operator="vodafone")
    sources.know(first, person("CZ063", given_name="Eva", disabilities=["hearing"]))
    desks.take(work_of(first), anna)
    sms.end(first, anna)
    second = text(operator="vodafone")
    assert (second.persons, Parcel.objects.filter(route="register").count()) == ([], 2)


def test_the_three_limits_keep_their_order():
    for limit, seconds in (
        (parameters.NETWORK_SECONDS, 5),
        (parameters.AML_SECONDS, 3),
        (parameters.NETWORK_SECONDS, 0),
    ):
        with pytest.raises(Refused):
            limit.set(seconds, by=COMMAND_LINE)
    parameters.NETWORK_SECONDS.set(4, by=COMMAND_LINE)


def test_a_known_cell_wins_over_the_shape(sources):
    Cell.objects.create(
        operator="o2",
        area_code=1,
        cell_id=2,
        latitude=49.195,
        longitude=16.608,
        radius=900,
        azimuth=90,
        width=60,
    )
    contact = text()
    for cell in (mlp.Cell(1, 2), mlp.Cell(1, 3)):
        sources.locate(contact, JIHLAVA, cell)
    by_shape, by_cell = queries.fixes_of(contact)
    assert (by_cell.region, by_shape.region) == ("CZ064", "CZ063")
    assert (by_cell.latitude, by_cell.outline[0]) == (pytest.approx(BRNO[0]), list(BRNO))
    assert by_cell.longitude > BRNO[1]


def test_a_point_becomes_a_circle_that_is_smaller_where_more_people_live(sources):
    contact = text()
    for point in (BRNO, (49.02, 13.5)):
        sources.locate(contact, point, radius=None)
    assert [fix.radius for fix in queries.fixes_of(contact)] == [4000, 500]


def test_the_octagon_holds_every_measured_fix_and_the_home_goes_before_the_network(sources):
    contact = text()
    sources.locate(contact, JIHLAVA)
    aml((49.41, 15.62))
    home = {"text": "Brno, Krátká 1", "latitude": 49.195, "longitude": 16.608, "preferred": True}
    sources.know(contact, {"addresses": [home]})
    fixes = queries.fixes_of(contact)
    octagon = shapely.Polygon(queries.search_area(fixes)).buffer(1e-6)
    assert [octagon.contains(shapely.MultiPoint(fix.outline or [BRNO])) for fix in fixes] == [
        False,
        True,
        True,
    ]
    assert queries.fix_to_take_over(fixes).source == "aml"
    assert queries.fix_to_take_over([fix for fix in fixes if fix.source != "aml"]).place == "Brno, Krátká 1"


def test_a_phone_is_located_again_only_for_an_open_emergency(sources):
    anna, contact = seated("anna"), text()
    sources.locate(contact, JIHLAVA)
    desks.take(work_of(contact), anna)
    with pytest.raises(Forbidden):
        actions.locate_again(contact, seated("brno", "CZ064"))
    actions.locate_again(contact, anna)
    assert (fresh(contact).network_lookup, Parcel.objects.filter(route="mlp:o2").count()) == ("asking", 2)
    sources.locate(contact, BRNO)
    assert (contact.fixes.count(), routed(contact)) == (2, ("CZ063", "network"))
    sms.end(contact, anna)
    console.conclude(queries.incident_of(contact), "information", anna, seen={})
    with pytest.raises(Refused, match="only while"):
        actions.locate_again(contact, anna)


def test_aml_as_text_data_or_form_opens_nothing_and_locates_the_text_after_it(client, bearer, person):
    aml(JIHLAVA)
    port = bytes([6, 5, 4, 0x1F, 0x90, 0, 0])
    arrive(pdus.deliver(port + pdus.packed(aml_text(BRNO).encode()), coding=4, esm=0x40))
    form = {"device_number": PHONE, "location_latitude": 49.835, "location_longitude": 18.282}
    headers, kind = bearer(person("aml")), "application/x-www-form-urlencoded"
    for body in (urlencode(form), "", b"\xff\0%", "location_latitude=50&location_longitude=15"):
        assert client.post("/api/v1/aml", body, kind, headers=headers).status_code == 200
    assert client.post("/api/v1/aml", "x" * 20_000, kind, headers=headers).status_code == 413
    assert (Contact.objects.count(), Message.objects.count(), AmlReport.objects.count()) == (0, 0, 6)
    contact = text()
    assert [fix.region for fix in queries.fixes_of(contact)] == ["CZ080", "CZ064", "CZ063"]
    assert routed(contact) == ("CZ064", "aml")


def test_aml_in_two_parts_is_still_aml():
    arrive(pdus.part(aml_text()[:30], 1, 2))
    arrive(pdus.part(aml_text()[30:], 2, 2))
    assert (AmlReport.objects.count(), Message.objects.count()) == (1, 0)


def test_aml_binds_within_its_window_only(wait):
    aml()
    wait(121)
    contact = chat(anna := seated("anna"))
    assert not contact.fixes.exists()
    wait(1000)
    aml()
    sms.end(contact, anna)
    for seconds in (295, 10):
        wait(seconds)
        aml()
    assert contact.fixes.count() == 2


def test_aml_reaches_both_a_text_and_a_call_and_no_fix_is_never_plotted():
    call, conversation = Contact.objects.create(channel="call", number=PHONE), text()
    aml()
    arrive(pdus.deliver('A"ML=1;lt=+00.00000;lg=+000.00000;rd=N;pm=N'))
    assert [fix.contact for fix in Fix.objects.order_by("contact")] == [call, conversation]


def test_every_operator_is_asked_about_a_caller_whose_own_is_not_known(settings):
    servers = [{"name": name, "url": "http://127.0.0.1/never-asked"} for name in ("o2", "vodafone")]
    configure(settings, location=servers)
    actions.begin_call(Contact.objects.create(channel="call", number=PHONE), None)
    assert sorted(Parcel.objects.values_list("route", flat=True)) == ["mlp:o2", "mlp:vodafone"]


def test_aml_just_after_the_text_gives_it_its_region_and_a_dispatcher_there():
    first, local = seated("anna"), seated("olga", "CZ080")
    contact = text()
    assert work_of(contact).is_offered_to(first)
    aml()
    assert (routed(contact), work_of(contact).is_offered_to(local)) == (("CZ080", "aml"), True)


def test_an_unlocated_incident_has_no_region_until_a_source_or_its_closing_gives_one():
    anna = seated("anna")
    located, other = chat(anna), chat(anna, number="+420601000002")
    assert queries.incident_of(located).region == ""
    aml(method="W")
    sms.end(other, anna)
    console.conclude(queries.incident_of(other), "information", anna, {})
    assert [queries.incident_of(one).region for one in (located, other)] == ["CZ080", "CZ063"]


@pytest.mark.parametrize(("then", "metres"), [(JIHLAVA, 8), (BRNO, 3000)], ids=["around it", "elsewhere"])
def test_a_coarse_fix_displaces_a_fine_one_only_if_the_phone_has_left(sources, then, metres):
    contact = text()
    for point, radius in ((JIHLAVA, 8), (then, 3000)):
        arrive(pdus.deliver(f'A"ML=2;lo={point[0]},{point[1]},{radius};ls=F'))
    sources.locate(contact, then, radius=5000)
    assert queries.fix_to_take_over(queries.fixes_of(contact)).radius == metres


@pytest.mark.parametrize(
    ("written", "region", "found"),
    [
        ("Cvičná 12, Telč", "", (49.1861, None)),
        ("Telč, Cvičná 12", "", (49.1861, None)),
        ("Lipová 12, 588 56 Telč", "", (49.18, 2000)),
        ("Cvična 13, Telč", "CZ063", (49.18, 2000)),
        ("Kamenice 5", "", None),
        ("Cvičná 12, Telč", "CZ064", None),
    ],
)
def test_a_registered_address_is_found_by_its_words(sources, load, written, region, found):
    load("addresses", places.address_file(places.address(1, "Cvičná", "12", (49.1861, 15.4562))))
    sources.locate(contact := text())
    sources.know(contact, {"addresses": [{"text": written, "region": region, "preferred": True}]})
    fixes = [(fix.latitude, fix.radius) for fix in queries.fixes_of(contact)]
    assert fixes == ([(pytest.approx(found[0], abs=0.01 if found[1] else 1e-4), found[1])] if found else [])
    assert routed(contact)[0] == ("CZ063" if found else region)


def test_an_lte_cell_is_known_without_its_area(sources):
    Cell.objects.create(
        operator="o2", area_code=1630, cell_id=26_000_011, latitude=49.4, longitude=15.6, radius=900
    )
    sources.locate(contact := text(), cell=mlp.Cell(0, 26_000_011))
    assert queries.fixes_of(contact)[0].radius == 900
