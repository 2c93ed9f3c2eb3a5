"""Reads a stored centre as its users would, without its workers and at a fixed time.

`python -m tests.release.reading RELEASE [--surface]` works on `./kopis.toml` and writes `./read/`.
The same code reads with a release and with today's source.
"""

import csv
import io
import json
import re
import sys
from contextlib import redirect_stdout
from datetime import datetime
from pathlib import Path
from zipfile import ZipFile

from django.apps import apps
from django.contrib.auth import authenticate, get_user_model
from django.db import connection, transaction
from django.test import Client, RequestFactory

from kopis.errors import KopisError
from kopis.protocols.ars import logbook
from tests.release import inside, surface

OUT = Path("read")


def main(release, *, with_surface):
    notes = json.loads((release / "notes.json").read_text("utf-8"))
    OUT.mkdir()
    inside.open_centre(Path("kopis.toml"))
    verdict = kopis("journal", "verify")
    journal = answer(admin := caller(notes["tokens"]["admin"]), "/journal?limit=1000")["items"]
    kopis("backup", OUT / "backup.zip")
    inside.stop_the_clock(datetime.fromisoformat(notes["read_at"]))
    read = {
        "verdict": verdict,
        "answers": {path: answer(admin, path) for path in notes["paths"]},
        "journal": {str(item.pop("id")): item for item in journal},
        "parameters": {item["name"]: item for item in answer(admin, "/parameters?limit=1000")["items"]},
        "exports": {
            kind: exported(kind, formats[0]) for kind, (formats, _) in inside.imports().items() if formats
        },
        "imports": reimported(release / "registers.zip"),
        "subjects": {table: inside.subject_of(model(pk=1)) for table, model in models().items()},
        "logins": logins(notes),
        "radio_logs": radio_logs(notes),
        "incident_webhook": incident_webhook(),
    }
    (OUT / "reading.json").write_text(json.dumps(read), "utf-8")
    if with_surface:
        (OUT / "surface.json").write_text(json.dumps(offered(notes["tokens"])), "utf-8")


def offered(tokens):
    openapi = answer(caller(tokens["admin"]), "/openapi.json")
    taken, answered = surface.routes(openapi)
    return {
        "roles": roles(openapi, tokens),
        "requests": taken,
        "responses": answered,
        "commands": surface.commands(),
        "config": surface.fields(inside.config_schema(), "kopis.toml"),
        "exercises": surface.fields(inside.exercise_schema(), "exercise"),
        "imports": surface.imports(),
    }


def kopis(*arguments):
    """What the command prints, or its refusal."""
    with redirect_stdout(io.StringIO()) as printed:
        try:
            inside.COMMAND.main(list(map(str, arguments)), "kopis", standalone_mode=False)
        except KopisError as error:
            return f"failed: {error}"
    return printed.getvalue()


def caller(token=None):
    headers = {"Host": "localhost"} | ({"Authorization": f"Bearer {token}"} if token else {})
    return Client(headers=headers, raise_request_exception=False)


def answer(client, path):
    response = client.get(f"/api/v1{path}")
    if response.status_code != 200:
        return {"status": response.status_code}
    return response.json() if response["Content-Type"].startswith("application/json") else response.text


def models():
    return {model._meta.db_table: model for model in apps.get_models() if not model._meta.proxy}


def sql(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement)
        return cursor.fetchall()


def exported(kind, ending):
    path = OUT / f"{kind}.{ending}"
    if refusal := kopis("export", kind, path):
        return refusal
    if ending == "csv":
        return list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig")), delimiter=";"))
    return json.loads(path.read_bytes()) if ending == "geojson" else path.stat().st_size


def reimported(registers):
    """The files that filled the centre. That of the networks also shows that their keys can be decrypted."""
    with ZipFile(registers) as archive:
        archive.extractall(folder := OUT / "registers")
    return {path.stem: kopis("import", path.stem, path, "--dry-run") for path in sorted(folder.iterdir())}


def logins(notes):
    user = authenticate(RequestFactory().post("/"), username="chief", password=notes["password"])
    [(locked, public)] = sql("SELECT locked, public FROM radio_logs_signingkey WHERE id = 1")
    signing_key = logbook.unlock(bytes(locked), notes["passphrase"])
    return {"password": str(user), "signing key": logbook.public_key(signing_key) == public}


def radio_logs(notes):
    """The centre seals an export only if the log verifies and agrees with the journal."""
    (client := caller()).force_login(
        get_user_model().objects.get(username="officer"), "django.contrib.auth.backends.ModelBackend"
    )
    verdicts = {}
    for (book_id,) in sql("SELECT id FROM radio_logs_book"):
        (path := OUT / f"log-{book_id}.json").write_bytes(client.get(inside.radio_log_url(book_id)).content)
        verdicts[str(book_id)] = kopis("radio", "verify", path, "--centre", notes["centre_key"])
    return verdicts


def incident_webhook():
    [(last,)] = sql("SELECT max(id) FROM core_webhookdelivery")
    with transaction.atomic():
        inside.tell_webhooks_of(models()["incidents_incident"].objects.exclude(saved_at=None).earliest("id"))
    return [json.loads(body) for (body,) in sql(f"SELECT body FROM core_webhookdelivery WHERE id > {last}")]


def roles(openapi, tokens):
    """Who is let in at each route. It goes last, since some routes store even an empty request."""
    clients = {role: caller(token) for role, token in tokens.items()} | {"nobody": caller()}
    return {
        f"{method.upper()} {re.sub(r'{[^}]+}', '{}', path)}": [
            role
            for role, client in clients.items()
            if client.generic(method.upper(), re.sub(r"{[^}]+}", "0", path)).status_code not in (401, 403)
        ]
        for path, operations in openapi["paths"].items()
        for method in operations
    }


if __name__ == "__main__":
    main(Path(sys.argv[1]), with_surface="--surface" in sys.argv)
