"""One morning, played through the actions, and what each statistic says of it."""

import csv
import io
from datetime import UTC, date, datetime, timedelta

import openpyxl
import pytest
from django.utils import timezone

from kopis.centre.callers import actions as callers
from kopis.centre.callers.models import Contact, Tie
from kopis.centre.callers.queries import incident_of
from kopis.centre.callout.actions import call_out
from kopis.centre.calls import actions as calls
from kopis.centre.console import actions as console
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.desks import actions as desks
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Incident, IncidentType
from kopis.centre.reports.charts import Chart
from kopis.centre.reports.statistics import STATISTICS
from kopis.centre.sms import actions as sms
from kopis.centre.sms.models import Message
from kopis.centre.units.actions import save_unit
from kopis.centre.units.models import Unit
from tests.support.forms import errors_in, page_of, table_in
from tests.support.texts import chat, journal, phone, seated, text, work_of

TELC = (49.184, 15.453)
SLUGS = [statistic.slug for statistic in STATISTICS]


def save(contact, user, **details):
    incident = incident_of(contact)
    details = incidents.Details(latitude=TELC[0], longitude=TELC[1], **details)
    console.save(incident, details, incident.version, user)
    return incident


def concluded(user, number, outcome):
    contact = chat(user, number=number)
    sms.end(contact, user)
    console.conclude(incident_of(contact), outcome, user, seen={})
    return contact


def having(rows, column, value):
    (row,) = (row for row in rows if row[column] == value)
    return row


@pytest.fixture
def show(browse, person):
    client = browse(person("auditor", territory=[]))
    return lambda slug, **asked: table_in(client.get(f"/statistics/{slug}/", asked))


@pytest.fixture
def eva():
    return seated("eva")


@pytest.fixture
def exchange(person):
    return person("telephony")


@pytest.fixture
def morning(eva, exchange):
    """A fire by text, a call that goes on by text, and four chats that are no emergency."""
    fire = chat(eva, number=phone(1))
    sms.reply(fire, "Kde?", eva)
    text("V Telči", phone(1))
    house = IncidentType.objects.get(name_en="house")
    save(fire, eva, type=house.parent, subtype=house, needs_fire=True, needs_police=True)
    sms.end(fire, eva)
    Contact.objects.filter(pk=fire.pk).update(register_lookup="found")

    line = calls.Line("1", phone(2))
    call = calls.answer(line, "eva", exchange)
    follower = text(number=phone(2))
    save(call.contact, eva)
    sms.end(follower, eva)
    calls.hang_up(line, exchange)

    for serial, outcome in ((3, "malicious"), (3, "malicious"), (4, "information"), (5, "cancelled")):
        concluded(eva, phone(serial), outcome)
    Contact.objects.update(region="CZ063")


def test_the_list_of_chats_has_the_standards_columns(morning, show):
    rows = show("chats")
    incident = Incident.objects.earliest("id")
    expected = {
        "Sender's number": phone(1),
        "Network": "o2",
        "Incident number": str(incident.pk),
        "Region": "Kraj Vysočina",
        "Type": "Fire",
        "Subtype": "house",
        "Fire service": "yes",
        "Ambulance": "no",
        "Police": "yes",
        "Kind of incident": "Emergency",
        "Texts": "4",
        "Incoming": "2",
        "Outgoing": "2",
        "Registered person": "yes",
        "Active or passive chat": "active",
        "ID of the active chat": "",
        "Dispatcher": "eva",
    }
    assert {column: rows[0][column] for column in expected} == expected
    assert rows[0]["Incident sent"].endswith(f"{timezone.localtime(incident.saved_at):%H:%M:%S}")
    kinds = ["Emergency", "Malicious", "Malicious", "Information", "Cancelled"]
    assert [row["Kind of incident"] for row in rows[1:]] == kinds
    assert (rows[2]["Incident number"], rows[2]["Incident sent"]) == ("", "")


def test_a_chat_that_joined_a_saved_incident_is_listed_twice_and_with_a_negative_time(eva, exchange, show):
    line = calls.Line("1", phone(2))
    incident = save(calls.answer(line, "eva", exchange).contact, eva)
    calls.hang_up(line, exchange)
    contact = chat(eva, number=phone(2))
    desks.move_to_incident(work_of(contact), incident, eva)
    Incident.objects.filter(pk=incident.pk).update(saved_at=contact.began_at - timedelta(seconds=90))
    passive, active = show("chats")
    assert (passive["Active or passive chat"], passive["ID of the active chat"]) == (
        "passive",
        active["Chat ID"],
    )
    assert (active["Until sent (s)"], active["Texts"], passive["Texts"]) == ("-90", "2", "2")


def test_the_activity_of_dispatchers(morning, show, eva):
    chat(eva, number=phone(6))  # not saved, so no emergency yet
    row, total = show("activity")
    assert {column: value for column, value in row.items() if value != "0"} == {
        "Dispatcher": "eva",
        "Calls": "1",
        "Chats": "7",
        "Emergencies": "2",
        "of these from a call": "1",
        "of these from a text": "1",
        "Malicious chats": "2",
        "Information chats": "1",
        "Chats with a call, opened by the call": "1",
        "Cancelled chats": "1",
    }
    assert total == row | {"Dispatcher": "Total"}


def test_both_statistics_of_the_blacklist(morning, show, supervisor):
    callers.blacklist(phone(3), "sms", 2, supervisor)
    for _ in range(3):
        text(number=phone(3))
    (number,) = show("numbers")
    columns = ["Sender's number", "Malicious chats", "Texts in them", "Refused texts", "Blacklist level now"]
    assert [number[column] for column in columns] == [phone(3), "2", "2", "3", "2"]
    assert [list(row.values()) for row in show("abuse")] == [
        ["Kraj Vysočina", "All dispatchers", "6", "2", "33.3", "2", "0", "1"],
        ["Kraj Vysočina", "eva", "6", "2", "33.3", "2", "0", "0"],
        ["Kraj Vysočina", "supervisor", "0", "0", "", "0", "0", "1"],
        ["Total", "", "6", "2", "33.3", "2", "0", "1"],
    ]
    assert show("abuse", region="CZ010") == show("numbers", region="CZ010") == []


def test_times_to_answer(eva, exchange, show):
    for wait in (1, 2, 3, 4, 5, 6, 7, 10, 11, 60):
        line = calls.Line(str(wait), phone(wait))
        contact = calls.answer(line, "eva", exchange).contact
        calls.hang_up(line, exchange)
        Contact.objects.filter(pk=contact.pk).update(
            began_at=work_of(contact).taken_at - timedelta(seconds=wait)
        )
    calls.hang_up(calls.Line("gave up"), exchange)
    contact = chat(eva)
    for seconds in (25, 40):
        reply = sms.reply(contact, "Kde?", eva)
        Message.objects.filter(pk=reply.pk).update(at=contact.began_at + timedelta(seconds=seconds))
    rows = show("answering")
    assert list(having(rows, "Region", "Kraj Vysočina").values())[1:7] == [
        "11",
        "1",
        "72.7",
        "5.0",
        "11.0",
        "60.0",
    ]
    assert (rows[-1]["Chats"], rows[-1]["Median to the first reply (s)"]) == ("1", "25.0")


def test_days_are_those_of_prague_and_both_ends_count(show):
    for moment in ("03-28 22:59", "03-28 23:00", "03-29 21:59", "03-29 22:00", "03-31 21:59", "03-31 22:00"):
        opened_at = datetime.fromisoformat(f"2026-{moment}").replace(
            tzinfo=UTC
        )  # summer time begins on the 29th
        Incident.objects.create(source="manual", opened_at=opened_at)
    period = {"since": date(2026, 3, 29), "until": date(2026, 3, 31)}
    assert [row["Incidents"] for row in show("incidents", **period)] == ["2", "1", "1", "4"]
    assert having(show("incidents", by="hour", **period), "Hour of the day", "23")["Not decided yet"] == "2"
    assert show("incidents", by="month", **period)[0]["Month"] == "3/2026"


def test_nobody_counts_outside_their_territory(morning, browse, person, eva):
    client = browse(person("supervisor", territory=["CZ010"]))
    for slug in SLUGS:
        shown = client.get(f"/statistics/{slug}.csv").content.decode()
        assert not [word for word in ("eva", "Vysočina", "+420") if word in shown]
        assert "region" in errors_in(client.get(f"/statistics/{slug}/", {"region": "CZ063"}))
        assert client.get(f"/statistics/{slug}.xlsx", {"region": "CZ063"}).status_code == 409
    assert table_in(client.get("/statistics/incidents/"))[-1]["Incidents"] == "0"
    assert {browse(eva).get(f"/statistics/chats{end}").status_code for end in ("/", ".csv", ".xlsx")} == {403}


@pytest.mark.parametrize(
    ("asked", "field"),
    [
        ({"since": "2026-02-30"}, "since"),
        ({"since": "0001-01-01"}, "since"),
        ({"since": "2026-02-02", "until": "2026-02-01"}, "until"),
        ({"since": "2024-01-01", "until": "2026-01-01"}, "until"),
        ({"by": "moon"}, "by"),
    ],
)
def test_a_wrong_period_is_refused_beside_its_field(browse, supervisor, asked, field):
    assert list(errors_in(browse(supervisor).get("/statistics/incidents/", asked))) == [field]


def test_exports_open_in_czech_excel_and_a_formula_stays_text(morning, browse, supervisor):
    Contact.objects.filter(number=phone(3)).update(number="=1+1")
    client = browse(supervisor)
    client.cookies["django_language"] = "cs"
    content = client.get("/statistics/chats.csv").content
    assert content.startswith(b"\xef\xbb\xbf")
    head, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig")), delimiter=";")
    assert (head[1], rows[2][1], rows[0][9], len(rows)) == ("Číslo odesílatele", "'=1+1", "ano", 6)
    assert ";33,3;" in client.get("/statistics/abuse.csv").text

    sheet = openpyxl.load_workbook(io.BytesIO(client.get("/statistics/chats.xlsx").content)).active
    assert (sheet["B4"].value, sheet["B4"].data_type) == ("=1+1", "s")
    assert (sheet["B2"].value, sheet["N2"].value) == (phone(1), 4)
    assert sheet["A2"].value.date() == timezone.localdate(Contact.objects.earliest("id").began_at)
    client.cookies["django_language"] = "en"
    client.get("/frame/")
    assert journal()[-1].startswith("Statistic “chats” from")


@pytest.mark.parametrize("slug", SLUGS)
def test_every_statistic_has_a_chart_and_a_fixed_number_of_queries(
    morning, browse, supervisor, eva, slug, django_assert_num_queries, django_assert_max_num_queries
):
    client, url = browse(supervisor), f"/statistics/{slug}/"
    save_unit(
        unit := Unit(name="HZS Telč", kind="professional", latitude=49.18, longitude=15.45), COMMAND_LINE
    )
    call_out([unit], incidents.open_incident("manual", incidents.Details(), supervisor), supervisor)
    with django_assert_max_num_queries(40) as before:
        assert page_of(client.get(url)).xpath("//figure//rect/title")
    count = len(before)
    concluded(eva, phone(7), "malicious")
    with django_assert_num_queries(count):
        client.get(url)


def test_a_long_list_is_paged_but_exported_whole(eva, browse, supervisor):
    contact = chat(eva)
    copies = Incident.objects.bulk_create(Incident(source="sms") for _ in range(2100))
    Tie.objects.bulk_create(Tie(contact=contact, incident=one, frozen_at=timezone.now()) for one in copies)
    client = browse(supervisor)
    assert [len(table_in(client.get("/statistics/chats/", {"page": page}))) for page in (1, 22)] == [100, 1]
    assert len(set(client.get("/statistics/chats.csv").text.splitlines())) == 1 + 2101


def test_bars_are_stacked_on_a_round_scale():
    chart = Chart("", ["a", "b"], [("x", [30, 45]), ("y", [0, 8])])
    assert chart.lines == [(0, "100.00%"), (20, "75.00%"), (40, "50.00%"), (60, "25.00%"), (80, "0.00%")]
    first, second = chart.bars
    assert [(piece.length, piece.rest) for piece in first.pieces] == [
        ("37.50%", "62.50%"),
        ("56.25%", "6.25%"),
    ]
    assert [piece.title for piece in second.pieces] == ["y · b: 8"]


def test_a_chat_is_all_the_conversations_of_its_incident(eva, show):
    first = chat(eva)
    sms.reply(first, "Kde?", eva)
    sms.end(first, eva)
    save(chat(eva, "V Telči"), eva)
    [row] = show("chats")
    assert [row[name] for name in ("Texts", "Incoming", "Outgoing")] == ["5", "2", "3"]
