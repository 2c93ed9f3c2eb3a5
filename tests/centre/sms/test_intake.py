"""What a text costs, and that no reader of texts waits for another node."""

from contextlib import contextmanager

import psycopg
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from kopis.centre.db import locks
from kopis.centre.db.locks import Lock
from kopis.centre.desks.models import Desk, Work
from kopis.centre.sms import actions
from tests.support import pdus, postgres
from tests.support.texts import arrive, holder_of, incoming, phone, store, text

on_postgresql = pytest.mark.skipif(not postgres.chosen_url(), reason="SQLite has one writer at a time")


@contextmanager
def held_by_another_node(name, key=""):
    with psycopg.connect(postgres.chosen_url(), dbname=connection.settings_dict["NAME"]) as other:
        other.execute("SELECT pg_advisory_xact_lock(%s)", [locks._code_of(name, key)])
        yield


def statements_for(*numbers):
    store(*(pdus.deliver("Hoří", phone(number)) for number in numbers))
    with CaptureQueriesContext(connection) as asked:
        assert actions.read_arrivals() == len(numbers)
    return [one["sql"] for one in asked if "SAVEPOINT" not in one["sql"]]


def test_a_hundred_texts_take_no_more_statements_than_one_and_parameters_are_read_once():
    one, hundred = statements_for(0), statements_for(*range(1, 101))
    assert len(hundred) <= len(one) <= 32
    assert sum("core_parametervalue" in statement for statement in one) == 1


@on_postgresql
def test_a_busy_number_is_passed_over_and_keeps_its_order():
    with held_by_another_node(Lock.NUMBER, phone(1)):
        arrive(*(pdus.deliver(words, phone(n)) for words, n in (("A", 1), ("B", 2), ("C", 1), ("D", 3))))
        assert [message.text for message in incoming()] == ["B", "D"]
    arrive()
    assert [message.text for message in incoming()] == ["B", "D", "A", "C"]


@on_postgresql
def test_a_text_is_queued_while_the_desks_are_busy_and_offered_afterwards(dispatcher, wait):
    Desk.objects.create(user=dispatcher, is_present=True, idle_since=timezone.now())
    with held_by_another_node(Lock.DESKS):
        contact = text()
        assert Work.objects.get().state == "waiting"
    wait(0)
    assert holder_of(contact) == dispatcher
