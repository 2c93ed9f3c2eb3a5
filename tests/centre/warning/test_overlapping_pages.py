"""What the pages say where several orders are under way, or one has failed."""

import re

import pytest
from django.utils import timezone

from kopis.centre.core.errors import Refused
from kopis.centre.warning import actions
from kopis.centre.warning.actions.orders import records
from kopis.centre.warning.models import Device, Fault, Pager, PublicWarning
from kopis.centre.warning.planning import mains


def rail_of(client):
    rail = re.search(
        r'<section id="warning-rail".*?</section>', client.get("/warning/orders/").text, re.DOTALL
    )
    return re.findall(r'aria-label="STOP: (.*?)"', rail[0])


def test_the_rail_says_where_each_warning_is(field, order, browse, dispatcher):
    order("Hall")
    order("Horns")
    field.run(6)
    assert sorted(rail_of(browse(dispatcher))) == [
        "General warning, Jihlava (Jihlava)",
        "General warning, Telč (Jihlava)",
    ]


def test_a_failed_stop_names_the_siren_on_the_page_and_in_the_alarm(field, order, browse, dispatcher, alarms):
    warning = order("Hall", "Square")
    field.run(8)
    field["Hall"].hears = set()
    actions.stop(warning, dispatcher)
    field.run(40)
    client = browse(dispatcher)
    assert "may still be sounding. Give STOP again. Hall" in client.get(f"/warning/orders/{warning.pk}/").text
    assert "General warning, Telč (Jihlava)" in rail_of(client)
    assert [alarm for alarm in alarms() if "STOP" in alarm] == ["STOP has failed. Devices: 1 (Hall)"]

    field["Hall"].hears = {1, 2}
    actions.stop(warning, dispatcher)
    field.run(20)
    assert (field["Hall"].device.playing, rail_of(client), alarms()) == (None, [], [])


def test_in_a_wide_blackout_a_neighbour_that_has_not_reported_yet_proves_nothing(devices, wait):
    Device.objects.update(heard_at=timezone.now())
    Device.objects.filter(name="Horns").update(latitude=49.3, longitude=15.5)  # beside the motor
    known = []
    for name in ("Hall", "School", "Square"):
        Fault.objects.create(device=devices[name], kind=Fault.Kind.MAINS)
        known.append(mains.motors_without())
    wait(601)
    assert [*known, mains.motors_without()] == [set(), set(), {devices["Motor"].pk}, set()]


def test_a_controller_is_asked_for_longer_while_reports_of_a_blackout_crowd_the_channel(
    field, order, devices, states
):
    field["Hall"].is_heard = False
    warning = order("Hall")
    Fault.objects.bulk_create(
        Fault(device=devices[name], kind=Fault.Kind.MAINS) for name in ("School", "Square", "Gauge")
    )
    field["Square"].hears = field["Gauge"].hears = set()
    field.run(30)
    assert states(warning) == {"Hall": "sent"}
    field.run(30)
    assert states(warning) == {"Hall": "no-answer"}


def test_a_warning_says_where_it_is_still_in_force_and_at_its_end_where_it_was(
    field, order, browse, dispatcher, supervisor
):
    client, warning = browse(dispatcher), order("Hall", "Motor")
    actions.approve(warning, supervisor)
    field.run(8)
    whole, address = warning.where, f"/warning/orders/{warning.pk}/"
    assert "sent, in force" in client.get(address).text

    order("Hall", preset="end-of-warning")
    assert "Devices where it is still in force: 1." in client.get(address).text
    warning.refresh_from_db()
    assert warning.where != whole

    ending = actions.end(warning, dispatcher)
    warning.refresh_from_db()
    assert warning.where == whole
    assert "in force" not in client.get(address).text
    assert "Rotary sirens have no signal for the end" in client.get(f"/warning/orders/{ending.pk}/").text


def test_a_town_is_offered_before_the_district_of_its_name(devices, browse, dispatcher):
    choices = browse(dispatcher).get("/warning/catalogue/").json()["choices"]
    assert (
        next(field for field, _value, name, _what in choices if name.startswith("Jihlava"))
        == "municipalities"
    )


def test_the_page_of_a_warning_lists_its_pagers(field, order, load, browse, dispatcher):
    load("pagers", "name,region\nMayor of Telč,CZ063")
    warning = order("Hall", pagers=[Pager.objects.get().pk], pager_text="Povodeň")
    field.run(6)
    assert "Mayor of Telč" in browse(dispatcher).get(f"/warning/orders/{warning.pk}/").text


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (" ".join(["signal:general-warning"] * 4), "is there twice"),
        ("live:secondary-audio signal:general-warning", "put signals and messages before it"),
    ],
)
def test_an_order_that_would_not_end_in_time_is_refused(order, words, cause):
    with pytest.raises((Refused, ValueError), match=cause):
        order("Hall", order=words)


def test_every_state_has_its_moves_and_none_leads_from_stop_back_to_sending(field, order, dispatcher):
    assert PublicWarning.MOVES.keys() == set(PublicWarning.State)
    actions.stop(warning := order("Hall"), dispatcher)
    warning.refresh_from_db()
    with pytest.raises(ValueError, match="can't become sending"):
        records.move(warning, PublicWarning.State.SENDING)
