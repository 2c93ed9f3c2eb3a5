"""A STOP that the node keeps. `tests/faults/test_refused_writes.py` has it on a running node."""

import asyncio
from unittest.mock import AsyncMock

import pytest

from kopis.centre.config import DmrLink
from kopis.centre.core.errors import Forbidden
from kopis.centre.core.models import JournalEntry
from kopis.centre.core.outage import Cause
from kopis.centre.warning import kept
from kopis.centre.warning.actions import keeping
from kopis.centre.warning.actions.network import networks
from kopis.centre.warning.actions.orders import transmitter
from kopis.centre.warning.kept import Wish
from kopis.centre.warning.link import layer2
from kopis.centre.warning.link.channel import Channel
from kopis.centre.warning.models import Master, PublicWarning, Purpose
from kopis.centre.warning.request import Request
from kopis.protocols.jsvv import RESET, STOP, Layer
from tests.support import postgres

on_sqlite = pytest.mark.skipif(bool(postgres.chosen_url()), reason="a cluster sends nothing unstored")


@pytest.fixture
def keep(dispatcher, monkeypatch, tmp_path):
    monkeypatch.setattr(kept, "_stops", ())
    monkeypatch.setattr(kept, "_path", lambda: tmp_path / "kept")
    return lambda by=dispatcher, **wish: keeping.keep(Wish(**wish), by, Cause.DISK_FULL)


def test_it_holds_what_it_is_for_and_nothing_else(order, keep, states):
    warning, other = order("Hall"), order("School", preset="fire-alarm")
    stop = keep(warning=warning.pk)
    with pytest.raises(transmitter.Behind):
        transmitter.clear(warning.transmissions.first().pk)
    assert transmitter.clear(other.transmissions.first().pk)

    keeping.store(stop)
    assert not kept.stops()
    assert states(warning) == {"Hall": "cancelled"}
    entry = JournalEntry.objects.get(kind="warning.stop_kept")
    assert (entry.actor, "the disk is full" in str(entry)) == ("dispatcher", True)


def test_rights_and_territory_are_checked_as_ever(order, keep, person, devices):
    warning, stranger = order("Hall"), person(name="stranger", territory=["CZ064"])
    area = Request(order="stop", devices=[devices["Hall"].pk])
    for by in (person("auditor"), stranger):
        for wish in ({"warning": warning.pk}, {"request": area}):
            with pytest.raises(Forbidden):
                keep(by, **wish)
    assert not kept.stops()


def test_stored_late_it_spares_a_newer_warning(order, keep, states):
    older = order("Hall", "School")
    stop = keep(warning=older.pk)
    newer = order("School", preset="flood-wave")
    keeping.store(stop)

    assert states(older) == {"Hall": "cancelled", "School": "cancelled"}
    assert states(newer) == {"School": "queued"}
    assert states(PublicWarning.objects.get(purpose=Purpose.STOP)) == {"Hall": "queued"}


def test_one_that_cannot_be_stored_still_ends_the_paging_and_is_an_alarm(
    order, keep, states, alarms, dispatcher
):
    warning = order("Hall")
    keep(warning=warning.pk)
    dispatcher.is_active = False
    dispatcher.save()
    kept.recover()
    keeping.store(*kept.stops())

    assert states(warning) == {"Hall": "cancelled"}
    assert "A kept STOP could not be stored. Give it again. Devices: 1" in alarms()


def test_it_is_reset_where_another_order_may_wait(order, keep, field):
    warning = order("Hall")
    field.run(3)
    assert keep(warning=warning.pk).order == STOP
    kept.settle(*kept.stops(), kept.Stopped(None))
    order("Hall", preset="flood-wave")
    field.run(3)
    assert keep(warning=warning.pk).order == RESET


@on_sqlite
def test_it_leaves_a_transmitter_alone_that_another_node_had_last(order, keep, field):
    warning = order("Hall")
    networks.take_duty(Master.objects.get(layer=Layer.FIRST))
    Master.objects.filter(layer=Layer.FIRST).update(node="another")
    assert list(keep(warning=warning.pk).shares) == [("CZ063", Layer.SECOND)]


@on_sqlite
def test_a_controller_obeys_it_on_layer_2(order, keep, field):
    warning = order("Hall")
    field.run(3)
    link = DmrLink(region="CZ063", network_id=63, host="127.0.0.1", peer_id=1, password="made up")
    master, repeater = layer2.DmrMaster(link, is_spare=False), AsyncMock()
    networks.take_duty(networks.enrol(master.health.name, "CZ063", Layer.SECOND, 63))
    stop = keep(warning=warning.pk)
    share = stop.shares["CZ063", Layer.SECOND]
    master._channel = Channel(repeater, link)
    assert not asyncio.run(master._send_kept(stop, share, *share.batches[0]))  # it has no counters

    master._channel._counter, master._channel._counters_left = 1000, 10
    assert asyncio.run(master._send_kept(stop, share, *share.batches[0]))
    hall = field["Hall"]
    assert hall.device.playing
    hall.follow(hall.controller.hear_message(repeater.send.call_args.args[0].data, field.now), field.now)
    field.skip(2)
    assert not hall.device.playing
