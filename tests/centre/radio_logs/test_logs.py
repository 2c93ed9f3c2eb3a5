import base64
import json
import subprocess
from datetime import timedelta

import numpy as np
import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt
from django.db import IntegrityError, connection, transaction
from django.utils import timezone

from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.core.models import JournalEntry
from kopis.centre.radio.actions import recordings
from kopis.centre.radio.models import Recording
from kopis.centre.radio.squelch import Clip
from kopis.centre.radio_logs import actions
from kopis.centre.radio_logs.actions.books import centre_key
from kopis.centre.radio_logs.models import Book, Entry, SigningKey
from kopis.centre.units.models import Radio
from kopis.protocols.ars import logbook
from tests.support.commands import kopis
from tests.support.forms import page_of, submit, table_in
from tests.support.outside import program
from tests.support.radio import REGION

GIVERS, TAKERS = "předávající heslo", "přebírající heslo"


@pytest.fixture
def quick_keys(monkeypatch):
    monkeypatch.setattr(logbook, "Scrypt", lambda salt, length, **_cost: Scrypt(salt, length, 16, 1, 1))


@pytest.fixture
def shift(person, quick_keys):
    giver, taker = person(name="day", password="a login password"), person(name="night")
    actions.make_key("Denní směna", GIVERS, giver)
    actions.make_key("Noční směna", TAKERS, taker)
    return giver, taker


@pytest.fixture
def handover(units, shift):
    giver, taker = shift
    return actions.hand_over(
        Radio.objects.get(code="69521"), taker, "Stanice Telč", "bez závad", "", giver, GIVERS
    )


@pytest.fixture
def exported(handover, shift):
    actions.accept(handover, "odřená anténa", shift[1], TAKERS)
    actions.correct(handover, "chybí pouzdro", shift[0], GIVERS)
    return actions.export(handover.book, shift[0])


@pytest.fixture
def entry(dispatcher):
    message = actions.Message(timezone.now(), "PJI 100", "PJI 121", "Požár lokalizován")
    return actions.write(message, REGION, "KOPIS", dispatcher)


def test_a_key_opens_only_with_its_passphrase_however_it_is_composed():
    key = Ed25519PrivateKey.generate()
    locked = logbook.lock(key, "žluťoučký kůň")
    assert key.private_bytes_raw() not in locked
    assert logbook.unlock(locked, "z\N{COMBINING CARON}luťoučký kůň").public_key() == key.public_key()
    with pytest.raises(logbook.WrongPassphrase):
        logbook.unlock(locked, "zlutoucky kun")


def test_a_hand_over_is_signed_by_both_through_the_pages(units, shift, browse):
    giver, taker = shift
    fields = {"subject": "Stanice Telč", "radio": "pji 521", "condition": "bez závad", "passphrase": TAKERS}
    fields["receiver"] = taker.signing_keys.get().pk
    refused = submit(browse(giver), "/radio/logs/hand-over/", fields)
    assert (refused.status_code, TAKERS in refused.text, Entry.objects.count()) == (422, False, 0)
    book_url = submit(browse(giver), "/radio/logs/hand-over/", fields | {"passphrase": GIVERS}).url
    assert "not signed yet" in browse(giver).get(book_url).text

    accept_url = f"/radio/logs/entries/{Entry.objects.get().pk}/accept/"
    assert accept_url in browse(taker).get("/radio/logs/").text
    submit(browse(taker), accept_url, {"passphrase": TAKERS})

    [row] = table_in(browse(taker).get(f"{book_url}whole/"))
    assert (row["Call sign"], row["State of the radio"]) == ("PJI 521", "bez závad")
    assert row["Handed over by"].split()[:4] == ["Denní", "směna", "✓", "signed"]
    assert row["Received by"].split()[:4] == ["Noční", "směna", "✓", "signed"]
    assert accept_url not in browse(taker).get("/radio/logs/").text


def test_nobody_signs_for_another(handover, shift, person):
    giver, taker = shift
    admin = person("admin", territory=[])
    actions.make_key("Noční směna", TAKERS, admin)
    for user, passphrase in ((giver, GIVERS), (admin, TAKERS), (taker, GIVERS)):
        with pytest.raises(Refused):
            actions.accept(handover, "", user, passphrase)
    assert JournalEntry.objects.filter(kind="radio_logs.key_not_unlocked").count() == 1
    actions.accept(handover, "", taker, TAKERS)
    with pytest.raises(Refused, match="already"):
        actions.accept(handover, "", taker, TAKERS)


def test_a_key_is_replaced_only_with_its_passphrase_or_after_another_revokes_it(exported, shift, officer):
    giver = shift[0]
    for passphrase, old in (
        ("short", GIVERS),
        ("a login password", GIVERS),
        ("a new passphrase", "forgotten"),
    ):
        with pytest.raises(Refused):
            actions.make_key("Denní směna", passphrase, giver, old_passphrase=old)
    actions.revoke_key(giver.signing_keys.get(), officer)
    actions.make_key("Denní směna", "a new passphrase", giver)
    assert SigningKey.objects.filter(user=giver).count() == 2
    assert logbook.verify(actions.export(Book.objects.get(), officer)).handovers == 1


def test_an_export_is_verified_without_the_centre(exported, tmp_path):
    (path := tmp_path / "log.json").write_bytes(exported)
    checked = kopis(
        "radio",
        "verify",
        path,
        "--centre",
        logbook.fingerprint(logbook.public_key(centre_key())),
        cwd=tmp_path,
    )
    assert checked.returncode == 0
    assert "Hand-overs signed by both: 1" in checked.stdout
    assert "Signed by Noční směna" in checked.stdout
    with pytest.raises(logbook.BadLog, match="another key"):
        logbook.verify(exported, "0000")


def test_openssl_accepts_a_signature_of_the_export(exported, tmp_path):
    entry = json.loads(exported)["entries"][1]
    record = json.dumps(entry["record"], ensure_ascii=False, sort_keys=True, separators=(",", ":"))
    (tmp_path / "record").write_text(record)
    (tmp_path / "signature").write_bytes(base64.b64decode(entry["signature"]))
    (tmp_path / "key").write_bytes(
        bytes.fromhex("302a300506032b6570032100") + base64.b64decode(entry["record"]["key"])
    )
    arguments = "pkeyutl -verify -rawin -pubin -keyform DER -inkey key -in record -sigfile signature"
    assert (
        subprocess.run([program("openssl"), *arguments.split()], cwd=tmp_path, capture_output=True).returncode
        == 0
    )


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from leaves(value[key], (*path, key))
    else:
        yield path


def test_no_change_of_an_export_goes_unnoticed(exported):
    def changed(change):
        change(log := json.loads(exported))
        return json.dumps(log).encode()

    def alter(log, path):
        for key in path[:-1]:
            log = log[key]
        log[path[-1]] = f"A{log[path[-1]]}"

    spoiled = [changed(lambda log, path=path: alter(log, path)) for path in leaves(json.loads(exported))]
    spoiled += [changed(lambda log, place=place: log["entries"].pop(place)) for place in range(3)]
    spoiled += [changed(lambda log: log["entries"].reverse()), exported[:-9], b"", b"[]", b"[" * 10**5]
    spoiled.append(exported.replace(b'"condition":', b'"condition": "broken", "condition":'))
    assert logbook.verify(changed(lambda log: None)).entries == 3
    for content in spoiled:
        with pytest.raises(logbook.BadLog):
            logbook.verify(content)


def test_the_operating_log_has_the_fields_of_annex_10_and_keeps_the_original(browse, dispatcher):
    client = browse(dispatcher)
    url = submit(
        client, "/radio/logs/write/", {"called": "PJI 100", "calling": "PJI 121", "text": "<b>2 osoby"}
    ).url
    client.post(f"/radio/logs/entries/{Entry.objects.get().pk}/correct/", {"text": "3 osoby"})
    page = client.get(url)
    [row] = table_in(page)
    assert (row["Called radio"], row["Calling radio"], row["Message"]) == ("PJI 100", "PJI 121", "<b>2 osoby")
    assert row["Operator"].startswith("dispatcher")
    [correction] = page_of(page).xpath("//main//td/p[strong]")
    assert " ".join(correction.text_content().split()) == "Correction of entry 1 by dispatcher: 3 osoby"
    assert "KOPIS Kraj Vysočina" in page.text


@pytest.mark.parametrize("at", ["0001-01-01T00:00", "2999-01-01T00:00", "zítra"])
def test_an_impossible_time_is_refused_and_the_message_stays_in_the_form(browse, dispatcher, at):
    fields = {"at": at, "called": "PJI 100", "calling": "PJI 121", "text": "dlouhá zpráva"}
    refused = submit(browse(dispatcher), "/radio/logs/write/", fields)
    assert (refused.status_code, "dlouhá zpráva" in refused.text, Entry.objects.count()) == (422, True, 0)


def test_an_entry_written_up_from_a_recording_plays_it(configure, browse, dispatcher):
    configure()
    recordings.store(Clip(timezone.now(), np.zeros(2205, "f4")), "Jihlava", REGION)
    key, client = Recording.objects.get().pk, browse(dispatcher)
    url = submit(
        client, f"/radio/logs/write/{key}/", {"called": "PJI 100", "calling": "PJI 121", "text": "x"}
    ).url
    assert f'data-play="/radio/traffic/recordings/{key}.flac"' in client.get(url).text


def test_a_recording_that_arrives_live_can_be_written_up(configure, browse, dispatcher):
    configure()
    recordings.store(Clip(timezone.now(), np.zeros(2205, "f4")), "Jihlava", REGION)
    update = browse(dispatcher).get("/radio/traffic/recordings/", headers={"X-Live": "all-recordings"})
    assert "Write up" in update.text


def test_the_database_refuses_to_change_or_remove_an_entry(entry):
    for attempt in (lambda: Entry.objects.update(text="{}"), Entry.objects.all().delete):
        with pytest.raises(IntegrityError, match="stays as it was written"), transaction.atomic():
            attempt()


def test_a_log_that_was_cut_short_in_the_database_is_not_sealed(entry, dispatcher):
    with connection.cursor() as cursor:
        cursor.execute("UPDATE radio_logs_book SET purged_at = last_entry_at")
        cursor.execute("DELETE FROM radio_logs_entry")
        cursor.execute("UPDATE radio_logs_book SET purged_at = NULL")
    with pytest.raises(Refused, match="tampered"):
        actions.export(Book.objects.get(), dispatcher)


def test_nothing_is_purged_within_a_year_of_the_last_entry(entry, dispatcher, officer, wait):
    def refused():
        with pytest.raises(Refused, match="must be kept"):
            actions.purge(entry.book, officer)

    wait(timedelta(days=365).total_seconds())
    refused()
    actions.correct(entry, "a late correction", dispatcher)
    wait(timedelta(days=365).total_seconds())
    refused()
    wait(timedelta(days=368).total_seconds())
    with pytest.raises(Forbidden):
        actions.purge(entry.book, dispatcher)
    actions.purge(entry.book, officer)
    assert not Entry.objects.exists()


def test_a_log_stays_in_its_region(entry, person, browse):
    stranger = browse(person(name="praha", territory=["CZ010"]))
    for path in (f"{entry.book_id}/", f"{entry.book_id}/export/", f"entries/{entry.pk}/correct/"):
        assert stranger.get(f"/radio/logs/{path}").status_code == 404
