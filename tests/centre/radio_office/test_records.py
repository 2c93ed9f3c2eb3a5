from datetime import date, timedelta

import pytest
from django.utils import timezone

from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.radio_office import queries
from kopis.centre.radio_office.actions import checks, oversight, people, permits
from kopis.centre.radio_office.dates import months_after
from kopis.centre.radio_office.duties import duties
from kopis.centre.radio_office.models import Check, Inspection, Interference, Operator, Permit, PermitLine
from kopis.centre.units.models import Radio
from kopis.tables import BadTable
from tests.support.forms import page_of, submit, table_in
from tests.support.radio import REGION

RECORDS = "/radio/records/"
APPLICATION = {
    "applicant": "Obec Příkladná",
    "company_id": "00000001",
    "house_number": "1",
    "town": "Příkladná",
    "postcode": "588 00",
    "contact": "velitel jednotky",
    "network": "SDH Příkladná",
}
SCHEDULE = """název zkoušky;kanál;čas;volající RDST;značka volající;volaná RDST;značka volané
Ranní;K;do 0:00;Velitel družstva;;Členové družstva;
Převáděč Čeřínek;Čeřínek;19:00-23:59;Zák. RDST KOPIS;PJI 100;Zák. RDST Třešť;PJI 130
"""


def day(offset):
    return timezone.localdate() + timedelta(days=offset)


def due(user):
    return [(duty.task, (duty.due_on - day(0)).days, duty.is_overdue) for duty in duties(user)]


def standing(permit):
    return Permit.objects.get(pk=permit.pk).standing


@pytest.fixture
def apply(officer):
    def file(days=0, **more):
        permit = Permit(**APPLICATION, region=REGION, applied_on=day(days), **more)
        permits.apply(permit, [PermitLine(kind="mobile", count=1)], officer)
        return permit

    return file


@pytest.fixture
def granted(apply, officer):
    def grant(ends_in):
        permits.grant(permit := apply(-400, is_direct=True), day(-390), "D-1", day(ends_in), officer)
        return permit

    return grant


def test_a_permit_goes_from_application_to_withdrawal_through_the_pages(browse, officer):
    client = browse(officer)
    lines = {"line0-kind": "mobile", "line0-count": "2", "line2-kind": "base"}
    assert submit(client, f"{RECORDS}permits/new/", APPLICATION | lines).status_code == 422
    url = submit(client, f"{RECORDS}permits/new/", APPLICATION | lines | {"line2-kind": ""}).url
    assert submit(client, f"{url}edit/", {"line1-kind": "portable", "line1-count": 1}).url == url
    grant = {"number": "D-7", "valid_until": day(900)}
    assert "can&#x27;t be done" in submit(client, f"{url}grant/", grant).text

    proposal = {"line0-frequencies": "i, k, h", "line0-call_signs": "pji705, PJI 706"}
    proposal |= {
        "line1-frequencies": "K, U",
        "line1-call_signs": "PJI 707",
        "conditions": "jen k součinnosti",
    }
    submit(client, f"{url}recommend/", proposal)
    form = client.get(f"{url}application/").text
    assert all(
        words in form for words in ("CZ - 00000001", "I, K, H", "PJI 705, PJI 706", "jen k součinnosti")
    )
    submit(client, f"{url}grant/", grant)
    assert table_in(client.get(f"{RECORDS}permits/"))[0]["State"] == "valid"

    renewal = submit(client, f"{url}renew/", {}).url
    assert submit(client, f"{renewal}recommend/", proposal).url == renewal
    submit(client, f"{renewal}grant/", grant)
    submit(client, f"{renewal}withdraw/", {"reason": "opakovaná nekázeň"})
    assert [(each.state, each.lines.count()) for each in Permit.objects.order_by("id")] == [
        ("replaced", 2),
        ("withdrawn", 2),
    ]


@pytest.mark.parametrize(
    ("frequencies", "call_signs", "words"),
    [
        ("A", "PJI 706", "not a frequency"),
        ("K, U", "PJI 706", "portable"),
        ("K", "", "one call sign"),
        ("K", "PJI 705", "belongs"),
    ],
)
def test_the_regions_proposal_is_checked(apply, officer, frequencies, call_signs, words):
    def propose(permit, frequencies, call_signs):
        (line := permit.lines.get()).frequencies, line.call_signs = frequencies, call_signs
        permits.recommend(permit, [line], day(0), "", officer)

    propose(apply(), "K", "PJI 705")
    with pytest.raises(Refused, match=words):
        propose(apply(), frequencies, call_signs)


def test_a_permit_is_opposed_refused_or_given_up(apply, granted, officer):
    permits.oppose(opposed := apply(), day(0), "bez součinnosti", officer)
    permits.refuse(direct := apply(is_direct=True), day(0), "neúplná", officer)
    permits.give_up(ended := granted(100), day(0), "jednotka zanikla", officer)
    assert [standing(each) for each in (opposed, direct, ended)] == ["not-recommended", "refused", "given-up"]


def test_a_choice_that_is_not_made_yet_is_a_dash(browse, officer):
    page = browse(officer).get(f"{RECORDS}permits/new/")
    unchosen = page_of(page).xpath("//option[@value=''][@selected]")
    assert {option.text.strip() for option in unchosen} == {"—"}
    assert "-----" not in page.text


def test_a_permit_is_to_be_renewed_30_days_before_it_ends(granted, apply, officer):
    permit = granted(30)
    assert due(officer) == [("Apply to renew the permit", 0, False)]
    apply(replaces=permit, is_direct=True)
    assert due(officer) == [("Record the decision on the application", 14, False)]


@pytest.mark.parametrize(("applied", "state"), [(None, "expired"), (-30, "expired"), (-31, "extended")])
def test_after_its_end_a_permit_holds_only_for_one_who_applied_in_time(
    granted, apply, officer, applied, state
):
    permit = granted(-1)
    if applied:
        apply(applied, replaces=permit)
    assert standing(permit) == state
    assert any("expired" in task for task, _, _ in due(officer)) == (state == "expired")


@pytest.mark.parametrize(
    ("changed", "applied", "state"),
    [(-14, None, "granted"), (-15, None, "lapsed"), (-15, -1, "granted"), (-15, 0, "lapsed")],
)
def test_a_change_must_be_applied_for_within_14_days(granted, apply, officer, changed, applied, state):
    permits.note_change(permit := granted(500), day(changed), "nová pověřená osoba", officer)
    if applied is not None:
        apply(applied, replaces=permit)
    assert standing(permit) == state


def test_months_end_where_the_calendar_does():
    assert [months_after(date(2023, 8, 31), 6), months_after(date(2024, 2, 29), 12)] == [
        date(2024, 2, 29),
        date(2025, 2, 28),
    ]


def test_training_is_due_every_year_and_examination_every_three(load, officer, browse):
    load(
        "radio-operators",
        f"jméno;jednotka;školení;přezkoušení\nStrojník;HZS Telč;{day(-370)};{day(-1080)}",
        officer,
    )
    assert [(task, overdue) for task, _, overdue in due(officer)] == [
        ("Yearly training", True),
        ("Three-yearly examination", False),
    ]
    ticked = {"operators": Operator.objects.get().pk, "led_by": "velitel stanice"}
    for kind in ("periodic", "passed"):
        submit(browse(officer), f"{RECORDS}operators/", ticked | {"kind": kind})
    assert due(officer) == []
    people.record_training(Operator.objects.all(), "failed", day(0), "", officer)
    assert [task for task, _, _ in due(officer)] == ["Three-yearly examination"]
    history = table_in(browse(officer).get(f"{RECORDS}operators/{ticked['operators']}/"))
    assert history[0]["Kind"] == "examination, failed"
    with pytest.raises(Refused, match="future"):
        people.record_training(Operator.objects.all(), "passed", day(1), "", officer)


def test_a_personal_radio_is_tested_every_six_months(units, officer, browse):
    radio = Radio.objects.get(code="69521")
    people.record_test(radio, day(-190), "good", officer)
    people.record_test(radio, day(-1), "none", officer)
    assert [(task, overdue) for task, _, overdue in due(officer)] == [
        ("Six-monthly test of a personal radio", True)
    ]
    submit(browse(officer), f"{RECORDS}personal/{radio.pk}/", {})
    assert due(officer) == []
    assert table_in(browse(officer).get(f"{RECORDS}personal/"))[0]["Holder"] == "velitel družstva"


def test_an_inspection_is_planned_recorded_signed_and_then_fixed(browse, officer):
    client = browse(officer)
    planned = {
        "subject": "SDH Příkladná",
        "kind": "planned",
        "inspector": "ctu",
        "due_on": day(-2),
        "scope": ["b", "e"],
    }
    url = submit(client, f"{RECORDS}inspections/new/", planned).url
    assert {duty.clause for duty in duties(officer) if duty.is_overdue} == {"130", "135"}
    assert "Write the findings" in submit(client, f"{url}edit/", {"done_on": day(0)}).text
    submit(
        client,
        f"{url}edit/",
        {"done_on": day(0), "findings": "bez závad\r\nkonec", "signers": "starosta", "signed_on": day(0)},
    )
    assert "can&#x27;t be changed" in submit(client, f"{url}edit/", {"findings": "jinak"}).text
    submit(client, f"{url}edit/", {"reported_on": day(0)})
    assert (due(officer), Inspection.objects.get().scope) == ([], ["b", "e"])
    assert "bez závad" in client.get(url).text
    assert table_in(client.get(f"{RECORDS}inspections/"))[0]["Kind"] == "planned"


def test_interference_climbs_level_by_level(browse, dispatcher, officer):
    facts = {"frequency": "H", "place": "Telč", "duration": "večer", "strength": "silné", "character": "brum"}
    url = submit(browse(dispatcher), "/radio/interference/new/", facts).url
    browse(dispatcher).post(url, {"text": "zdroj nenalezen", "step": "passed-on", "level": 1}, follow=True)
    report = Interference.objects.get()
    with pytest.raises(Forbidden):
        oversight.follow_up(report, "passed-on", "", 2, dispatcher)
    with pytest.raises(Refused, match="moved this report on"):
        oversight.follow_up(report, "passed-on", "", 1, officer)
    for level in (2, 3):
        oversight.follow_up(report, "passed-on", "", level, officer)
    assert (report.get_level_display(), len(due(officer))) == ("the Czech Telecommunication Office", 1)
    oversight.follow_up(report, "ended", "", 4, officer)
    assert (due(officer), report.steps.count()) == ([], 5)
    assert "lasts" not in table_in(browse(dispatcher).get("/radio/interference/"))[0].values()


def test_the_fault_of_annex_13_is_pointed_out(load, officer):
    load(
        "stations",
        "name;lat;lon;call_sign\nChotěboř;49.72;15.67;PHB 120\nSvětlá nad Sázavou;49.668;15.404;PHB 140",
    )
    habry = "Převáděč Habry;Habry/OT 161;19:00-19:30;Zák. RDST Chotěboř;PHB 140;Zák. RDST KOPIS;PJI 100"
    with pytest.raises(
        BadTable, match=r"row 4.*PHB 140 is the call sign of Světlá nad Sázavou; Chotěboř has PHB 120"
    ):
        load("radio-checks", SCHEDULE + habry, officer)


def test_the_daily_checks_are_an_editable_schedule_with_a_checklist(load, officer, dispatcher, browse, wait):
    def tasks():
        return {duty.task: duty.subject for duty in duties(officer)}

    now = timezone.localtime()
    wait((now.replace(hour=12) + timedelta(days=1) - now).total_seconds())
    load("radio-checks", SCHEDULE, officer)
    Check.objects.update(added_on=day(0))
    early, late = Check.objects.all()
    assert tasks() == {"Daily radio checks not made": "1/2", "Daily radio checks still to make": "1/2"}
    browse(dispatcher).post(f"/radio/checks/{early.pk}/", {"outcome": "good"})
    checks.tick(late, "none", "převáděč mlčí", dispatcher)
    assert list(tasks()) == ["No contact in a daily check"]
    assert "převáděč mlčí" in browse(dispatcher).get("/radio/checks/").text

    wait(86400)
    submit(browse(officer), f"/radio/checks/schedule/{late.pk}/", {"channel": "Knyk"})
    checks.remove_check(early, officer)
    assert len(table_in(browse(officer).get("/radio/checks/schedule/"))) == 1
    assert [(row.check.channel, row.result) for row in queries.checklist(officer, day(0))] == [("Knyk", None)]
    assert [row.result.outcome for row in queries.checklist(officer, day(-1))] == ["good", "none"]


def test_one_page_shows_what_is_due_in_the_users_region(granted, browse, officer, person):
    permit = granted(10)
    [row] = table_in(browse(officer).get(RECORDS))
    assert (row["Due"].endswith("overdue"), row["What"], row["Article"]) == (
        True,
        "Apply to renew the permit",
        "119",
    )
    stranger = person("radio-officer", "brno", ["CZ064"])
    assert duties(stranger) == []
    assert browse(stranger).get(f"{RECORDS}permits/{permit.pk}/").status_code == 404
