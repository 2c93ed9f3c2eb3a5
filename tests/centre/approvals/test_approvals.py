import io
from datetime import UTC, date, datetime, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from kopis.centre.approvals import actions, papers
from kopis.centre.approvals.models import Application, Certificate, DeviceType, Document
from kopis.centre.approvals.parameters import IS_PUBLIC
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.imports.actions import export
from kopis.centre.warning.models import Device
from kopis.field.conformance.reports import as_html, as_junit
from kopis.field.conformance.results import Outcome, Report, Result
from kopis.protocols.jsvv import Edition
from kopis.tables import BadTable
from tests.support.forms import submit

PDF, PHOTO = b"%PDF-1.7 made up", b"\xff\xd8\xff made up"
TODAY = timezone.localdate()
LONG_AGO = date(2024, 2, 29)
TYPES = f"""designation,category,certificate,edition,issued_on,first_layer_only
Nova,ES,1,2025,{TODAY - timedelta(days=30)},
Stará,ES,2,2008,1.1.2015,
Jedna,ES,3,2022,{TODAY - timedelta(days=30)},yes
"""


@pytest.fixture
def admin(person):
    return person("admin", territory=[])


@pytest.fixture
def siren_type():
    return actions.save_type(DeviceType(designation="ES-600", category="ES", maker="Příklad"), COMMAND_LINE)


def apply(device_type, **values):
    return actions.apply(
        device_type,
        {"applicant": "Příklad, Telč", "specimen": "1", "filed_on": LONG_AGO} | values,
        COMMAND_LINE,
    )


def complete(application):
    for line in papers.checklist(application):
        if line.is_missing:
            actions.attach(
                application, line.item.clause, "file", PHOTO if line.item.is_photo else PDF, COMMAND_LINE
            )
    protocol = {"protocol_number": "P1", "tested_on": application.filed_on, "result": "met"}
    actions.amend(
        application,
        protocol | {"passport": dict.fromkeys(papers.REQUIRED_IN_PASSPORT, "known")},
        COMMAND_LINE,
    )
    return application


@pytest.mark.parametrize(
    ("category", "edition", "asked"),
    [
        ("ES", 2025, ""),
        ("KPPS1", 2025, "3"),
        ("KPPS2", 2022, "45"),
        ("KPPS2", 2025, "4"),
        ("BMIS", 2025, "6"),
    ],
)
def test_the_checklist_follows_the_category_and_the_edition(siren_type, category, edition, asked):
    DeviceType.objects.filter(pk=siren_type.pk).update(category=category)
    lines = papers.checklist(Application.objects.get(pk=apply(siren_type, edition=edition).pk))
    assert (
        "".join(line.item.clause[-1] for line in lines if line.is_asked and "9.4" in line.item.clause)
        == "12" + asked
    )


def test_a_certificate_needs_every_paper_and_a_protocol_that_is_met(siren_type, person):
    application = complete(apply(siren_type))
    actions.detach(application.documents.get(item="9.4.2"), COMMAND_LINE)
    actions.amend(application, {"result": "not-met"}, COMMAND_LINE)
    with pytest.raises(Refused, match=r"9.4.2 Accredited .*; A protocol which says"):
        actions.certify(application, "1", TODAY, COMMAND_LINE)
    actions.waive(application, "9.4.2", "It has no electronics.", COMMAND_LINE)
    actions.amend(application, {"result": "met"}, COMMAND_LINE)
    with pytest.raises(Forbidden):
        actions.certify(application, "1", TODAY, person("technician"))
    with pytest.raises(Refused, match="not in the future"):
        actions.certify(application, "1", TODAY + timedelta(days=1), COMMAND_LINE)
    assert actions.certify(application, "1", TODAY, COMMAND_LINE).is_valid
    with pytest.raises(Refused, match="can't be changed"):
        actions.detach(application.documents.first(), COMMAND_LINE)


def test_a_certificate_lasts_five_years_and_a_renewal_five_more(siren_type):
    first = actions.certify(complete(apply(siren_type)), "1", LONG_AGO, COMMAND_LINE)
    assert (first.valid_until, first.renew_by) == (date(2029, 2, 28), date(2028, 11, 28))
    assert [first.is_valid_on(date(2029, *day)) for day in [(2, 28), (3, 1)]] == [True, False]
    assert Certificate(valid_until=date(2031, 5, 31)).renew_by == date(2031, 2, 28)
    assert [apply(siren_type, edition=2022, filed_on=date(2028, 11, day)).is_late for day in (28, 29)] == [
        False,
        True,
    ]
    assert not apply(siren_type, filed_on=date(2028, 11, 29)).is_late
    renewal = apply(siren_type)
    assert (renewal.is_renewal, renewal.passport) == (True, first.application.passport)
    assert actions.certify(complete(renewal), "2", TODAY, COMMAND_LINE).valid_until.year == TODAY.year + 5


def test_a_change_of_design_ends_the_certificate(siren_type):
    actions.certify(complete(apply(siren_type)), "1", LONG_AGO, COMMAND_LINE)
    changed = actions.certify(
        complete(apply(siren_type, changes="New amplifier")), "2", date(2025, 1, 1), COMMAND_LINE
    )
    assert Certificate.objects.get(number="1").lapsed_on == changed.issued_on
    actions.note_change_of_design(siren_type, TODAY, "New firmware", COMMAND_LINE)
    assert not siren_type.certificate.is_valid
    assert not apply(siren_type).is_renewal


def test_the_pages_lead_from_a_new_type_to_its_printed_papers(browse, admin):
    client = browse(admin)
    type_page = submit(client, "/approvals/types/new/", {"designation": "Zvon <1>", "category": "BMIS"}).url
    assert (
        "already in the register"
        in submit(client, "/approvals/types/new/", {"designation": "ZVON <1>", "category": "ES"}).text
    )
    values = {"applicant": "Dodavatel", "maker": "Výrobce", "specimen": "007", "filed_on": "2026-01-05"}
    url = submit(client, f"{type_page}apply/", values).url
    assert "needs the number" in submit(client, f"{url}protocol/", {"result": "met"}).text
    complete(Application.objects.get())
    submit(client, f"{url}passport/", {"speakers": "48"})
    assert client.get(f"{url}print/certificate/").status_code == 404
    submit(client, f"{url}certify/", {"number": "7/2026", "issued_on": "2026-02-02"})
    expected = {
        "application": ["☒ MIS", "☐ ES", "<s>výrobcem</s>", "<b>NE</b>", "Zvon &lt;1&gt;"],
        "protocol": ["Protokol P1", "SHA-256"],
        "passport": ["<td>48", "<img src="],
        "certificate": ["Doklad 7/2026", "2. 2. 2031"],
    }
    for paper, texts in expected.items():
        printed = client.get(f"{url}print/{paper}/").text
        assert [text for text in texts if text not in printed] == []
    assert all("2. 2. 2031" in client.get(page).text for page in (url, type_page, "/approvals/"))


def test_uploads_are_limited_in_kind_and_never_served_as_a_page(browse, admin, siren_type):
    client, application = browse(admin), apply(siren_type)

    def upload(item, content, name="report.html"):
        file = SimpleUploadedFile(name, content, "text/html")
        return client.post(
            "/approvals/files/", {"application": application.pk, "item": item, "file": file}
        ).status_code

    results = (Result("5.2", "A check", outcome, "") for outcome in (Outcome.PASS, Outcome.FAIL))
    report = Report("a siren", "port", Edition.Y2025, datetime.now(UTC), tuple(results))
    refused = [
        ("9.4.1", b"<html>"),
        ("9.4.1", as_html(report)),
        ("R6a", PDF),
        ("R6a", b"<svg/>"),
        ("9.10", b"PK\x03\x04"),
    ]
    assert {upload(*one) for one in [*refused, ("9.4.1", PDF + bytes(20 * 10**6)), ("x", PDF)]} == {409}
    assert not Document.objects.exists()
    for content in (as_html(report), as_junit(report), PDF, PDF):
        upload("9.10", content)
    assert [document.failed_checks for document in Document.objects.order_by("pk")] == [1, 1, None]
    for document in Document.objects.all():
        response = client.get(f"/approvals/files/{document.pk}/")
        assert response["Content-Type"] in ("application/octet-stream", "application/pdf")
        assert response["Content-Disposition"].startswith("attachment")
        assert response["Content-Security-Policy"].startswith("sandbox")


def test_the_list_is_public_only_by_choice_and_a_passport_only_by_consent(client, siren_type):
    application = complete(apply(siren_type))
    actions.certify(application, "1", TODAY, COMMAND_LINE)
    photo, paper = (application.documents.get(item=item).pk for item in ("R6a", "9.4.1"))
    paths = ["", f"{application.pk}/", f"photos/{photo}/", f"photos/{paper}/"]

    def seen():
        return [client.get(f"/approved-types/{path}").status_code == 200 for path in paths]

    assert seen() == [False, False, False, False]
    IS_PUBLIC.set(True, by=COMMAND_LINE)
    assert seen() == [True, False, False, False]
    actions.publish_passport(application, True, COMMAND_LINE)
    assert seen() == [True, True, True, False]
    assert "ES-600" in client.get("/approved-types/").text
    actions.note_change_of_design(siren_type, TODAY, "New horns", COMMAND_LINE)
    assert seen() == [True, False, False, False]
    assert "ES-600" not in client.get("/approved-types/").text


def test_certificates_from_elsewhere_are_imported(load):
    assert load("approved-types", TYPES).counts["added"] == 3
    export("approved-types", file := io.BytesIO(), "csv", COMMAND_LINE)
    assert set(load("approved-types", file.getvalue()).changes) == {"unchanged"}
    with pytest.raises(BadTable, match="row 2: A certificate is valid for at most 5 years"):
        load(
            "approved-types",
            "designation,category,certificate,edition,issued_on,valid_until\nA,ES,1,2025,1.1.2026,2.1.2031",
        )


def add(load, device_type, connected_on="", layers="1", latitude=49.2, consent=""):
    head = "name,kind,latitude,longitude,pocsag_address,layers,device_type,connected_on,move_consent"
    job = load("sirens", f"{head}\nA,ES,{latitude},15.5,1,{layers},{device_type},{connected_on},{consent}")
    return [remark.rpartition("JSVV ")[2][:-1] for remark in job.remarks]


@pytest.mark.parametrize(
    ("device", "clauses"),
    [
        (("",), []),
        (("nova", "", "both"), []),
        (("Neznámá",), ["9.1"]),
        (("Stara",), ["9.18"]),
        (("Stará", "1.1.2020"), []),
        (("Stará", "2.1.2020"), ["9.18"]),
        (("Stará", "1.1.2016", "both"), ["10.4"]),
        (("Gibon", "", "both"), ["9.18", "10.4"]),
        (("Jedna",), ["2025, 10.21"]),
    ],
)
def test_the_register_warns_of_a_device_that_may_not_be_connected(load, device, clauses):
    load("approved-types", TYPES)
    assert add(load, *device) == clauses
    assert Device.objects.count() == 1


def test_a_device_whose_certificate_has_ended_may_stay_but_not_move(load, browse, admin, wait):
    load("approved-types", TYPES)
    old = {"device_type": "Stará", "connected_on": "1.1.2016"}
    assert add(load, **old) == add(load, **old, latitude=49.2001) == []
    client, device = browse(admin), Device.objects.get()
    saved = submit(client, f"/warning/registers/sirens/{device.pk}/", {"latitude": "49.21"})
    assert "a move needs the regional fire service" in client.get(saved.url).text
    assert "JSVV 9.19" in client.get(f"/warning/devices/{device.pk}/").text
    assert add(load, **old, latitude=49.21, consent="HSJI-1") == []
    wait(2 * 86_400)
    assert add(load, **old, latitude=49.22, consent="HSJI-1") == ["9.19"]
