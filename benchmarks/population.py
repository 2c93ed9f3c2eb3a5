"""A made-up year of a centre that serves the whole country: a million texts and 200,000 incidents.

`python -m benchmarks.population FOLDER` fills a new data folder. A benchmark calls `open_populated`, which
does so the first time. The rows go straight into the tables; through the actions it would take hours.
"""

import argparse
import json
import random
import sys
from collections import defaultdict
from dataclasses import asdict, dataclass
from datetime import UTC, datetime, timedelta
from itertools import accumulate
from pathlib import Path

from django.apps import apps
from django.core.management.color import no_style
from django.db import connection, connections, transaction

from kopis.centre.config import Config
from kopis.centre.site import boot
from kopis.geo.gazetteer import REGIONS, folded, settlements

PASSWORD = "made-up for benchmarks"
DESKS_A_REGION = 8

_OPERATORS = ["o2", "t-mobile", "vodafone"]
_OUTCOMES = {"emergency": 60, "information": 22, "malicious": 10, "cancelled": 8}
_BUSY_HOURS = [3, 2, 2, 1, 1, 2, 3, 5, 6, 7, 8, 8, 8, 8, 9, 10, 10, 10, 9, 8, 7, 6, 5, 4]
_STORIES = [
    "Hoří stodola za domem, je vidět plameny",
    "Nehoda dvou aut, jeden člověk zůstal uvnitř",
    "Soused neotvírá a z bytu je cítit plyn",
    "Spadlý strom leží přes celou silnici",
    "Babička upadla a nemůže vstát",
    "Ve sklepě stoupá voda",
]
_TEXT_SHARE = 0.6
_BATCH = 2000


@dataclass(frozen=True)
class Size:
    texts: int = 1_000_000
    incidents: int = 200_000
    days: int = 365
    journal: bool = True


def open_populated(folder, size=None, **config):
    """Opens the centre in this process, filled. Its accounts all have `PASSWORD`.

    They are `admin`, and in each region such as CZ063 `chief-CZ063` and `desk1-CZ063` to `desk8-CZ063`.
    All incidents are closed, and the last is from yesterday.
    """
    size, mark = size or Size(), Path(folder, "population.json")
    boot.open_centre(Config(data_dir=Path(folder), **config))
    if mark.exists() and json.loads(mark.read_text()) == asdict(size):
        return
    if apps.get_model("core.User").objects.exists():
        sys.exit(f"{folder} holds other data; name a new folder")
    populate(size)
    mark.write_text(json.dumps(asdict(size)))


def populate(size, seed=1):
    with transaction.atomic():
        _Year(size, random.Random(seed)).write()


class _Table:
    """Rows of one model. What a row leaves out takes the field's default, so new fields need no change."""

    def __init__(self, label):
        self.model = apps.get_model(label)
        self.fields = self.model._meta.concrete_fields
        self.connection = connections["default"]
        self.defaults = {f.attname: f.get_db_prep_save(f.get_default(), self.connection) for f in self.fields}
        self.rows, self.count = [], 0

    def add(self, **values):
        self.count += 1
        self.rows.append({"id": self.count, **values})
        return self.count

    def flush(self):
        names = ", ".join(connection.ops.quote_name(field.column) for field in self.fields)
        marks = ", ".join(["%s"] * len(self.fields))
        rows = [[self._stored(row.get(*pair)) for pair in self.defaults.items()] for row in self.rows]
        with connection.cursor() as cursor:
            cursor.executemany(f"INSERT INTO {self.model._meta.db_table} ({names}) VALUES ({marks})", rows)
        self.rows = []

    def _stored(self, value):
        return self.connection.ops.adapt_datetimefield_value(value) if type(value) is datetime else value


class _Year:
    def __init__(self, size, chance):
        self.size, self.chance = size, chance
        self.tables = {}
        self.places = settlements()
        self.weights = list(accumulate(place.population + 200 for place in self.places))
        self.subtypes = list(apps.get_model("incidents.IncidentType").objects.exclude(parent=None))
        self.desks, self.telephony = self._staff()
        self.chats_left, self.texts_left = round(size.incidents * _TEXT_SHARE), size.texts
        self.abusers = [f"+420609{serial:06}" for serial in range(size.incidents // 50 + 1)]

    def write(self):
        for serial, moment in enumerate(self._moments()):
            is_text = self.chance.random() * (self.size.incidents - serial) < self.chats_left
            self._emergency(moment, "sms" if is_text else "call")
            if serial % _BATCH == 0:
                self._flush()
        for number in self.abusers[::10]:
            level, since = self.chance.choice([1, 1, 2]), datetime.now(UTC) - timedelta(days=1)
            self._add("callers.BlacklistEntry", number=number, channel="sms", level=level, added_at=since)
        self._flush()
        with connection.cursor() as cursor:
            for reset in connection.ops.sequence_reset_sql(
                no_style(), [t.model for t in self.tables.values()]
            ):
                cursor.execute(reset)

    def _staff(self):
        from django.contrib.auth.hashers import make_password

        users, password = apps.get_model("core.User").objects, make_password(PASSWORD)
        users.create(username="admin", role="admin", password=password)
        desks = defaultdict(list)
        for region in REGIONS:
            shared = {"territory": [region], "password": password}
            users.create(username=f"chief-{region}", role="supervisor", **shared)
            for seat in range(1, DESKS_A_REGION + 1):
                user = users.create(username=f"desk{seat}-{region}", role="dispatcher", **shared)
                desks[region].append(apps.get_model("desks.Desk").objects.create(user=user))
        return desks, users.create(username="exchange", role="telephony")

    def _moments(self):
        from django.utils import timezone

        midnight = timezone.localtime().replace(hour=0, minute=0, second=0, microsecond=0).astimezone(UTC)
        hours = self.chance.choices(range(24), _BUSY_HOURS, k=self.size.incidents)
        days = [-self.chance.randint(1, self.size.days) for _ in hours]
        return sorted(
            midnight + timedelta(days=day, hours=hour + self.chance.random())
            for day, hour in zip(days, hours, strict=True)
        )

    def _emergency(self, began, channel):
        chance = self.chance
        (place,) = chance.choices(self.places, cum_weights=self.weights)
        (outcome,) = chance.choices(list(_OUTCOMES), list(_OUTCOMES.values()))
        is_real, is_malicious = outcome == "emergency", outcome == "malicious"
        region, story, subtype = place.district[:5], chance.choice(_STORIES), chance.choice(self.subtypes)
        number = chance.choice(self.abusers) if is_malicious else f"+420601{chance.randrange(10**6):06}"
        desk, operator = chance.choice(self.desks[region]), chance.choice(_OPERATORS)
        taken = began + timedelta(seconds=chance.lognormvariate(2 if channel == "sms" else 1.4, 0.7))
        ended = taken + timedelta(seconds=chance.uniform(120, 600))
        where = {"latitude": place.latitude, "longitude": place.longitude, "place": place.name}
        incident = self._add(
            "incidents.Incident",
            **where,
            region=region,
            source=channel,
            outcome=outcome,
            type_id=subtype.parent_id if is_real else None,
            subtype_id=subtype.pk if is_real else None,
            description=story,
            number=number,
            needs_fire=is_real,
            needs_ambulance=is_real and chance.random() < 0.4,
            needs_police=is_real and chance.random() < 0.3,
            words=folded(f"{place.name} {story} {number}"),
            opened_at=taken,
            opened_by_id=desk.user_id,
            saved_at=taken + timedelta(seconds=chance.uniform(30, 110)) if is_real else None,
            handler_id=desk.user_id,
            closed_at=ended,
        )
        contact = self._add(
            "callers.Contact",
            region=region,
            channel=channel,
            number=number,
            service_number="112",
            operator=operator,
            began_at=began,
            ended_at=ended,
            register_lookup="found" if chance.random() < 0.15 else "not-found",
            is_malicious=is_malicious,
        )
        times = {"queued_at": began, "taken_at": taken, "done_at": ended}
        done = {"kind": channel, "title": number, "state": "done", "desk_id": desk.pk}
        work = self._add("desks.Work", region=region, contact_id=contact, **done, **times)
        self._add("callers.Tie", contact_id=contact, incident_id=incident)
        self._add("callers.Fix", contact_id=contact, source="network", radius=900, received_at=began, **where)
        subject = f"callers.contact:{contact}"
        for attached in (subject, f"desks.work:{work}"):
            self._add("incidents.Attachment", incident_id=incident, subject=attached)
        if channel == "sms":
            line = {"contact_id": contact, "number": number, "operator": operator, "service_number": "112"}
            self._chat(line, story, desk.user_id, began, taken, ended, subject, region)
        else:
            call = {"system_id": self.telephony.pk, "external_id": str(contact), "state": "ended"}
            self._add("calls.Call", contact_id=contact, **call)
        own = f"incidents.incident:{incident}"
        self._record("incident.opened", taken, own, region, {"source": channel}, {"summary": story})
        self._record("incident.closed", ended, own, region, {"outcome": outcome}, {})

    def _chat(self, line, story, author, began, taken, ended, subject, region):
        """The caller's text, the confirmation, and then the two in turn."""
        share = self.texts_left / self.chats_left
        count = (
            self.texts_left if self.chats_left == 1 else max(1, round(share * self.chance.uniform(0.4, 1.6)))
        )
        self.chats_left, self.texts_left = self.chats_left - 1, self.texts_left - count
        for turn in range(count):
            at = (
                began if turn < 2 else taken + (ended - taken) * (turn - 2 + self.chance.random()) / count / 2
            )
            if turn == 0 or (turn > 1 and turn % 2):
                kind, row = "sms.received", {"direction": "in", "state": "received", "parts_received": 1}
                text = "Ano, jsme všichni venku" if turn else story
            else:
                kind, text = "sms.replied", "Kde přesně jste? Je někdo zraněný?"
                row = {"direction": "out", "state": "delivered", "sent_at": at, "delivered_at": at}
                row |= {"purpose": "confirmation"} if turn == 1 else {"author_id": author}
            self._add("sms.Message", **line, **row, text=text, at=at)
            self._record(kind, at, subject, region, {}, {"number": line["number"], "text": text})

    def _record(self, kind, at, subject, region, facts, personal):
        """Signed and chained, so that a node has nothing to seal when it starts."""
        if not self.size.journal:
            return
        from kopis.centre.core.journal import signing

        row = {"at": at, "kind": kind, "subject": subject, "region": region, "facts": json.dumps(facts)}
        row["personal"] = json.dumps(personal) if personal else ""
        row["personal_digest"] = signing.digest_of(row["personal"])
        table = self._table("core.JournalEntry")
        mac, position = signing.mac_of(table.model(**row)), table.count + 1
        self.seal = signing.seal_of(position, self.seal if table.count else "", mac)
        table.add(**row, mac=mac, position=position, seal=self.seal)

    def _table(self, label):
        if label not in self.tables:
            self.tables[label] = _Table(label)
        return self.tables[label]

    def _add(self, label, /, **values):
        return self._table(label).add(**values)

    def _flush(self):
        for table in self.tables.values():
            table.flush()


def add_size_options(parser):
    for name in ("texts", "incidents", "days"):
        parser.add_argument(f"--{name}", type=int, default=getattr(Size, name), help="default: %(default)s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.population", description=__doc__)
    parser.add_argument("folder", type=Path)
    add_size_options(parser)
    parser.add_argument("--no-journal", action="store_true", help="leave it empty, which is much faster")
    options = parser.parse_args()
    open_populated(
        options.folder, Size(options.texts, options.incidents, options.days, not options.no_journal)
    )
    print(f"{options.folder} is filled. Every account's password is {PASSWORD!r}.")
