"""What a controller does with a list page, and that the first release does nothing."""

import json
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from kopis.protocols import pocsag
from kopis.protocols.jsvv import PRESETS, RESET, STOP, TEST, AddressType, Order, Signal
from kopis.protocols.jsvv.layer1 import list_pages, page_for
from kopis.protocols.jsvv.layer2 import Recipients
from kopis.protocols.jsvv.service import DeviceKind, Layer1Blocking
from tests.support.controller import ADDRESS, ADDRESSES, NETWORK, POCSAG, Site
from tests.support.outside import source_at

FLOOD = PRESETS["flood-wave"].order
OURS, REGION, DISTRICT = POCSAG[:3]
OTHERS = [OURS - 1, *POCSAG[1:], 1_300_000]


def listing(order, listed, address=REGION, network=NETWORK):
    [(page, _)] = list_pages(order, address, listed, network)
    return page


def outcomes(site):
    return [page.outcome for page in site.store.pages()]


def set_layer1(site, **changes):
    settings = site.controller.settings
    site.carry_out(
        site.controller.change(replace(settings, layer1=replace(settings.layer1, **changes)), site.now)
    )


@pytest.mark.parametrize("address", [REGION, DISTRICT])
def test_a_listed_controller_does_just_what_a_page_of_its_own_makes_it_do(address):
    by_list, singly = Site(), Site()
    by_list.hear_page(listing(FLOOD, [OURS, *OTHERS], address))
    singly.page(FLOOD)
    assert by_list.orders == [(0, FLOOD)]
    assert (by_list.written, by_list.controller.records) == (singly.written, singly.controller.records)
    assert by_list.controller.records[0].address_type == AddressType.INDIVIDUAL
    assert [(page.address, page.text[:9]) for page in by_list.store.pages()] == [(address, "L63218C9:")]


def test_a_list_page_that_is_sent_twice_sounds_once():
    site = Site()
    for _ in range(2):
        site.hear_page(listing(FLOOD, [OURS]))
        site.wait(3)
    site.page(FLOOD)
    site.wait(400)
    assert site.orders == [(0, FLOOD)]
    assert outcomes(site)[1:] == ["repeat", "repeat"]


def test_lists_of_others_do_nothing_and_leave_the_log_of_pages_alone():
    site = Site()
    site.page(STOP)
    for network in [NETWORK, 7] * 150:
        site.hear_page(listing(FLOOD, OTHERS, network=network))
    assert site.orders == [(0, STOP)]
    assert [page.text for page in site.store.pages()] == ["?44%63"]


def test_a_controller_without_an_individual_address_is_in_no_list():
    site = Site()
    set_layer1(site, addresses=(0, *POCSAG[1:]))
    site.hear_page(listing(FLOOD, [1, OURS, *OTHERS]))
    assert site.orders == []


def test_the_log_says_why_a_listed_controller_did_not_obey():
    site, page = Site(), listing(FLOOD, [OURS])
    site.hear_page(listing(FLOOD, [OURS], address=1_300_000))
    site.hear_page(replace(page, text=page.text[:-1]))
    site.hear_page(listing(FLOOD, [OURS], network=7))
    set_layer1(site, blocking=Layer1Blocking.ALWAYS)
    site.hear_page(page)
    assert site.orders == []
    assert outcomes(site) == ["damaged list", "another network", "layer 1 blocked"]


@pytest.mark.parametrize(
    ("order", "relay"), [(TEST, [0, 2]), (Order.activation(Signal.FIRE_ALARM), [0, 25, 35, 60])], ids=str
)
def test_a_rotary_siren_runs_as_on_its_own_address(order, relay):
    by_list, singly = Site(DeviceKind.ROTARY), Site(DeviceKind.ROTARY)
    by_list.hear_page(listing(order, [OURS]))
    singly.page(order)
    by_list.wait(100)
    singly.wait(100)
    assert [at for at, _ in by_list.relay] == relay
    assert (by_list.relay, by_list.controller.records) == (singly.relay, singly.controller.records)


FIRST_RELEASE = "ab41e40"
LISTENER = """
import json, sys
import numpy as np
import kopis
from kopis.field.controller import Controller, Keep, Settings, Store
from kopis.protocols.jsvv.service import Configuration, DeviceKind, HeardPage, Layer1Settings
from kopis.protocols.pocsag import Decoder
from dataclasses import replace
from kopis.protocols.jsvv import Edition

network, addresses, device = json.loads(sys.argv[1])
settings = replace(
    Settings.factory(Edition.Y2025),
    layer1=Layer1Settings(network, tuple(addresses)),
    configuration=Configuration(DeviceKind[device]),
)
controller = Controller(Store(None, settings).load(settings), 0)
controller.tick(0)
decoder, heard = Decoder(numeric=False, prompt=True), []
for page in decoder.feed(np.frombuffer(sys.stdin.buffer.read(), np.float32)) + decoder.flush():
    effects = controller.hear_page(page, 0)
    [kept] = [each.item for each in effects if isinstance(each, Keep) and isinstance(each.item, HeardPage)]
    heard.append([page.text, kept.outcome == "no order", any(not isinstance(each, Keep) for each in effects)])
print(json.dumps([kopis.__file__, heard]))
"""


@pytest.mark.parametrize("device", ["ELECTRONIC", "ROTARY"])
def test_the_first_release_hears_list_pages_and_ignores_them(device, tmp_path):
    source = source_at(FIRST_RELEASE, tmp_path)
    orders = [FLOOD, STOP, RESET, TEST, *map(Order.activation, Signal)]
    lists = [listing(order, [OURS, *OTHERS], address) for order in orders for address in (REGION, POCSAG[7])]
    lists += [page for page, _ in list_pages(FLOOD, DISTRICT, range(OURS - 5100, OURS + 5000, 17), NETWORK)]
    plain = page_for(FLOOD, REGION, NETWORK)
    audio = np.concatenate([np.pad(pocsag.encode([page]), 4410) for page in [*lists, plain]])
    run = subprocess.run(
        [sys.executable, "-c", LISTENER, json.dumps([NETWORK, POCSAG, device])],
        input=audio.tobytes(),
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": str(source)},
        check=True,
    )
    package, heard = json.loads(run.stdout)
    assert package == str(source / "kopis/__init__.py")
    assert heard == [*([page.text, True, False] for page in lists), [plain.text, False, True]]


LAYER2_LISTENER = """
import json, sys
from kopis.field.controller import Controller, Settings, Store, ToDevice
from kopis.protocols.jsvv import Edition
from tests.support.controller import EPOCH, settings_for

controller = Controller(Store(None, settings_for()).load(Settings.factory(Edition.Y2025)), EPOCH)
controller.tick(EPOCH)
heard = (controller.hear_message(bytes.fromhex(message), EPOCH) for message in sys.argv[1:])
told = [any(isinstance(effect, ToDevice) for effect in effects) for effects in heard]
print(json.dumps([sys.modules["kopis"].__file__, told]))
"""


def test_the_first_release_ignores_lists_on_layer_2(tmp_path):
    source, site = source_at(FIRST_RELEASE, tmp_path), Site()
    region = Recipients(AddressType.REGION, (ADDRESSES.region,))
    lists = [replace(region, listed=listed) for listed in ((ADDRESS,), (7, 8))]
    messages = [site.sealed(order, to) for order in (FLOOD, STOP) for to in lists]
    run = subprocess.run(
        [sys.executable, "-c", LAYER2_LISTENER, *map(bytes.hex, [*messages, site.sealed(FLOOD, region)])],
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": str(source)},
        check=True,
    )
    assert json.loads(run.stdout) == [str(source / "kopis/__init__.py"), [False] * 4 + [True]]
