from datetime import timedelta

import pytest
from django.utils import timezone

from kopis.centre.console import actions as console
from kopis.centre.incident_reports import actions, queries
from kopis.centre.incidents.models import Assignment
from kopis.centre.incidents.queries import statistical_code
from tests.support.desk import Desk, words
from tests.support.radio import hear


@pytest.fixture
def fire(saved, send, wait, dispatcher):
    """Volunteers arrive first. Telč turns out in 3 minutes, and Třešť is called off at its base."""
    send(fire := saved(), "705", "121", "131")
    for seconds, tones in (
        (180, "691211"),
        (120, "697051"),
        (60, "697052"),
        (120, "691212"),
        (600, "691213"),
        (600, "691214"),
    ):
        wait(seconds)
        hear(tones)
    console.conclude(fire, "emergency", dispatcher, {})
    return fire


@pytest.fixture
def desk(browse):
    return Desk(browse, number=None)


def url_of(fire, fleet, key):
    return f"/reports/{fire.pk}/{fleet[key].unit_id}/"


def fill_in(desk, url, form, **typed):
    return desk.post(f"{url}edit/", **{name: value.strip() for name, value in form.form_values()} | typed)


def form_at(desk, url):
    return desk.get(f"{url}edit/").xpath("//main//form")[0]


def test_the_first_professional_unit_has_the_commanders_report_and_each_has_its_due_date(
    fire, desk, fleet, wait
):
    today = timezone.localdate()
    assert [(str(one.report), one.due_on) for one in queries.sheets_of(fire)] == [
        ("ZOZ HZS Telč", today + timedelta(6)),
        ("DZOZ SDH Mrákotín", today + timedelta(3)),
    ]
    wait(5 * 86400)
    assert [one.is_overdue for one in queries.sheets_of(fire)] == [False, True]
    assert len(desk.get("/reports/").xpath("//tbody/tr")) == 2
    desk.post(f"{url_of(fire, fleet, '705')}command/")
    assert [str(one.report) for one in queries.sheets_of(fire)] == ["ZOZ SDH Mrákotín", "DZOZ HZS Telč"]


def test_it_is_filled_from_the_statuses_completed_signed_and_then_fixed(
    fire, desk, fleet, supervisor, browse
):
    url = url_of(fire, fleet, "121")
    [own, other] = [words(row.xpath("td")) for row in desk.get(url).xpath("//*[@id='report-trips']/tbody/tr")]
    assert (own[:2], own.count("—"), other[0]) == (
        ["HZS Telč, CAS 20", "6"],
        2,
        "SDH Mrákotín, CAS 25",
    )
    assert "Name the commander" in desk.post(f"{url}sign/").text
    fill_in(desk, url, form_at(desk, url), commander="velitel družstva", narrative="Dva proudy C", rescued=1)
    assert desk.post(f"{url}sign/").status_code == 200
    signed = words(desk.get(url).xpath("//*[@id='report-trips']"))
    hear("691216")
    assert words(desk.get(url).xpath("//*[@id='report-trips']")) == signed
    assert "is signed off" in fill_in(desk, url, form_at(desk, url), dead=1).text
    assert desk.post(f"{url}reopen/").status_code == 403
    assert len(desk.get("/reports/").xpath("//tbody/tr")) == 1
    browse(supervisor).post(f"{url}reopen/")
    assert words(desk.get(url).xpath("//*[@id='report-trips']")) != signed


def test_only_what_was_changed_is_saved_and_a_colleagues_words_are_not_replaced_unseen(fire, desk, fleet):
    url = url_of(fire, fleet, "121")
    early = form_at(desk, url)
    hear("691216")
    fill_in(desk, url, early, narrative="První", injured=2)
    answer = fill_in(desk, url, early, narrative="Druhý")
    assert (answer.status_code, "Meanwhile “První” has been saved" in answer.text) == (422, True)
    fill_in(desk, url, early, commander="velitel")
    report = fire.reports.get()
    assert (report.narrative, report.injured, report.commander) == ("První", 2, "velitel")
    assert fleet["121"].assignments.get().back_at


def test_a_time_is_corrected_only_into_its_order(fire, desk, fleet):
    url, trip = url_of(fire, fleet, "705"), fleet["705"].assignments.get()

    def leave(minutes):
        moment = timezone.localtime(trip.assigned_at + timedelta(minutes=minutes))
        return fill_in(desk, url, form_at(desk, url), **{f"{trip.pk}-left_at": f"{moment:%Y-%m-%dT%H:%M:%S}"})

    assert "must follow one another" in leave(7).text
    leave(4)
    assert round((Assignment.objects.get(pk=trip.pk).left_at - trip.assigned_at).total_seconds() / 60) == 4


def test_the_statistical_code_follows_the_type_the_outcome_and_the_commander(
    fire, saved, dispatcher, fleet, desk
):
    unattended, false_alarm = saved(), saved()
    console.conclude(unattended, "emergency", dispatcher, {})
    console.conclude(false_alarm, "false-alarm", dispatcher, {})
    assert [statistical_code(one) for one in (fire, unattended, false_alarm)] == ["12", "19", "81"]
    actions.save(fire, fleet["121"].unit_id, {"code": "51"}, {}, dispatcher)
    assert (statistical_code(fire), false_alarm.record_number[-5:]) == ("51", "00003")


def test_the_statistics_hold_each_unit_to_its_categorys_limit(fire, browse, supervisor):
    def table(slug):
        lines = browse(supervisor).get(f"/statistics/{slug}.csv").content.decode("utf-8-sig").splitlines()
        return [line.split(";") for line in lines[1:]]

    by_category = {row[0]: row[1:] for row in table("unit-times")}
    assert by_category["JPO I"] == ["2", "2", "22", "3", "3", "0", "8", "8", "100"]
    assert by_category["JPO III"] == ["1", "10", "20", "5", "5", "100", "6", "6", "100"]
    assert [row[:3] for row in table("call-outs")][:2] == [["HZS Telč", "I", "1"], ["HZS Třešť", "I", "1"]]
    assert table("codes")[0] == ["12", "1", "100"]


def test_names_and_words_are_erased_with_the_incidents_and_the_figures_stay(fire, fleet, dispatcher):
    unit = fleet["121"].unit_id
    actions.save(
        fire, unit, {"commander": "velitel", "narrative": "Paní Nováková", "rescued": 1}, {}, dispatcher
    )
    actions.sign(fire, unit, dispatcher)
    actions.erase_before(timezone.now() + timedelta(days=1))
    report = fire.reports.get()
    assert ("Nováková" in repr(vars(report)), report.rescued) == (False, 1)
