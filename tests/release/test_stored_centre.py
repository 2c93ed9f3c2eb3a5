"""A release's data folder and its backup open, verify and read the same, on both databases."""

import json
import shutil
from zipfile import ZipFile

import pytest

from tests.release import losses
from tests.support.commands import kopis

# A restore forgets the nodes that ran, and makes the prints of the keys anew.
OF_THE_NODES = {"core_node", "core_lease", "core_link", "core_keyprint"}
# Nothing names a row of these.
OF_DJANGO = {"django_content_type", "django_session"}
# A column that a migration rewrites or drops on purpose goes here, as (table, column), with its reason.
MIGRATED = {
    ("incidents_incident", "words"),  # what the search reads, which has the notes too
    ("callout_callout", "assignment_id"),  # now a row of `callout_callout_assignments`, as its route shows
}


@pytest.fixture(
    params=[("data", "SQLite"), ("data", "PostgreSQL"), ("backup", "SQLite"), ("backup", "PostgreSQL")],
    ids=" on ".join,
)
def today(request, upgraded):
    return upgraded(*request.param)


def tables_in(backup):
    with ZipFile(backup) as archive:
        return {
            name: [
                dict(zip(table["columns"], json.loads(line), strict=True))
                for line in archive.read(f"tables/{name}.jsonl").splitlines()
            ]
            for name, table in json.loads(archive.read("manifest.json"))["tables"].items()
        }


def files_in(backup):
    """Its keys and recordings."""
    with ZipFile(backup) as archive:
        names = [
            name for name in archive.namelist() if name.endswith(".key") or name.startswith("recordings/")
        ]
        return {name: archive.read(name) for name in names}


def test_the_pinned_centre_has_something_in_every_table(release):
    tables = tables_in(release.folder / "backup.zip")
    assert {name for name, rows in tables.items() if not rows} <= {"core_keyprint"}
    assert any(name.startswith("recordings/") for name in files_in(release.folder / "backup.zip"))


def test_every_row_is_kept(release, today):
    now, lost = tables_in(today.folder / "backup.zip"), []
    for table, rows in tables_in(release.folder / "backup.zip").items():
        if table not in now:
            lost.append(f"{table} is gone")
        elif table not in OF_THE_NODES:
            key = "id" if "id" in rows[0] else next(iter(rows[0]))
            was = {
                row[key]: {name: row[name] for name in row if (table, name) not in MIGRATED} for row in rows
            }
            lost += losses.of_values(was, {row.get(key): row for row in now[table]}, table)
    assert lost == []


def test_its_keys_and_recordings_are_kept(release, today):
    was, now = files_in(release.folder / "backup.zip"), files_in(today.folder / "backup.zip")
    assert [name for name in was if now.get(name) != was[name]] == []


def test_its_journal_verifies(today):
    assert today["reading"]["verdict"].startswith("The journal is whole")


def test_its_signed_radio_logs_verify(release, today):
    def findings(centre):
        verdicts = centre["reading"]["radio_logs"].items()
        return {
            book: [line for line in said.splitlines() if "Sealed at" not in line] for book, said in verdicts
        }

    assert all("none changed" in lines[0] for lines in findings(release).values())
    assert findings(today) == findings(release)


def test_the_radio_logs_that_it_exported_verify(release, tmp_path):
    shutil.unpack_archive(release.folder / "radio-logs.zip", tmp_path)
    for book in release["reading"]["radio_logs"]:
        done = kopis(
            "radio", "verify", tmp_path / f"log-{book}.json", "--centre", release["notes"]["centre_key"]
        )
        assert done.returncode == 0, done.stderr


def test_it_reads_the_same(release, today):
    """Over the API, in exports and in a webhook's body. Passwords, keys and subjects still fit."""
    was, now = release["reading"], today["reading"]
    was = was | {
        "subjects": {table: each for table, each in was["subjects"].items() if table not in OF_DJANGO}
    }
    parts = ("answers", "exports", "imports", "logins", "subjects", "incident_webhook")
    assert list(losses.of_values({part: without_wording(was[part]) for part in parts}, now, "read")) == []


def without_wording(read):
    """The words of a journal entry or an alarm may improve."""
    if isinstance(read, dict):
        is_worded = "kind" in read and ("actor" in read or "raised_at" in read)
        return {
            key: without_wording(value) for key, value in read.items() if not (is_worded and key == "text")
        }
    return list(map(without_wording, read)) if isinstance(read, list) else read


def test_every_kind_of_journal_entry_and_alarm_is_put_into_words(release, today):
    """An unknown kind shows as itself, and a fact that is not found as a dash."""
    was, now = release["reading"]["journal"], today["reading"]["journal"]
    assert list(losses.of_values(without_wording(was), now, "journal")) == []
    said = [(entry, now[key]["text"]) for key, entry in was.items()]
    assert [text for entry, text in said if entry["kind"] in text] == []
    assert [text for entry, text in said if text.count("—") > entry["text"].count("—")] == []


def test_every_parameter_has_its_stored_value(release, today):
    was = {name: {"value": each["value"]} for name, each in release["reading"]["parameters"].items()}
    assert list(losses.of_values(was, today["reading"]["parameters"], "parameters")) == []
