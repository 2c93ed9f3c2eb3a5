"""What the pages say where several orders are under way, or one has failed."""

import re

import pytest

from kopis.centre.core.errors import Refused
from kopis.centre.warning import actions
from kopis.centre.warning.actions.orders import records
from kopis.centre.warning.models import Pager, PublicWarning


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
