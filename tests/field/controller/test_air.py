"""What a controller takes from either layer, and what it answers."""

import pytest

from kopis.field.controller import Readings
from kopis.field.devices import Fault
from kopis.protocols.dmr import MOST_BYTES
from kopis.protocols.jsvv import (
    STOP,
    TEST,
    AddressType,
    Edition,
    Layer,
    Order,
    SensorQuery,
    Signal,
    SpeakersQuery,
    StatusQuery,
)
from kopis.protocols.jsvv.layer2 import (
    EVERYONE,
    GroupAddress,
    Instruction,
    LogQuery,
    NewPrimaryKeys,
    Outputs,
    Query,
    Recipients,
    Reporting,
    Result,
    Scanning,
    ServiceSettings,
    SwitchKeys,
)
from kopis.protocols.jsvv.service import (
    BadReception,
    DeviceKind,
    Good,
    KeyPair,
    KeySet,
    Layer1Blocking,
    LogRecord,
    Reports,
    Tally,
    Way,
)
from kopis.protocols.pocsag import Function, Page
from tests.support.controller import ADDRESS, ADDRESSES, EPOCH, KEYS, POCSAG, Site

FIRE = Order.activation(Signal.FIRE_ALARM)
NEW_KEYS = KeyPair(b"e" * 32, b"f" * 32)


def obeys(site, act):
    before = len(site.orders)
    act()
    return len(site.orders) > before


def test_each_of_the_8_addresses_is_obeyed_but_only_with_the_network_number():
    site = Site()
    for place in range(8):
        assert obeys(site, lambda place=place: site.page(STOP, place))
    assert not obeys(site, lambda: site.page(FIRE, network=64))
    assert not obeys(site, lambda: site.hear_page(Page(POCSAG[0], Function.D, "")))
    assert not obeys(site, lambda: site.hear_page(Page(1_200_009, Function.D, "63")))
    heard = [(page.network_id, page.address, page.outcome) for page in site.store.pages()]
    assert heard[7:] == [
        (63, POCSAG[7], "passed"),
        (64, POCSAG[0], "another network"),
        (0, POCSAG[0], "no order"),
    ]


def test_each_of_the_35_addresses_is_obeyed_as_its_own_type_and_only_the_individual_answers():
    site = Site()
    kinds = [AddressType(number) for number in (1, 2, 3, *[4] * 16, *[5] * 16)]
    for kind, address in zip(kinds, ADDRESSES.as_list(), strict=True):
        assert obeys(site, lambda to=Recipients(kind, (address,)): site.tell(STOP, to))  # noqa: B008
    assert [message.reference for _, message in site.sent] == [1]
    assert not obeys(site, lambda: site.tell(STOP, Recipients(AddressType.GROUP_B, (101,))))
    assert not obeys(site, lambda: site.tell(STOP, Recipients.individual(1202)))
    assert obeys(site, lambda: site.tell(STOP, Recipients.individual(1, 2, 3, 4, ADDRESS)))


def test_layer_1_is_blocked_on_order():
    site = Site()
    site.tell(ServiceSettings(Layer1Blocking.ALWAYS, 180, 1))
    site.wait(1000)
    assert not obeys(site, lambda: site.page(FIRE))
    site.tell(ServiceSettings(Layer1Blocking.NEVER, 180, 1))
    assert obeys(site, lambda: site.page(FIRE))


def test_layer_1_is_blocked_while_layer_2_is_up():
    site = Site()
    site.tell(ServiceSettings(Layer1Blocking.WHILE_LAYER2_IS_UP, 180, 1))
    site.wait(90)
    site.tell(Instruction.HEARTBEAT, EVERYONE)
    site.wait(90)
    assert not obeys(site, lambda: site.page(FIRE))
    site.tell(Instruction.HEARTBEAT, EVERYONE, keys=NEW_KEYS)
    site.wait(6)
    assert obeys(site, lambda: site.page(FIRE))


def test_a_forged_replayed_stale_or_wrongly_keyed_message_does_nothing_but_count():
    site = Site()
    genuine = site.sealed(TEST)
    site.hear(genuine)
    site.wait(5)
    before = site.orders, list(site.sent), site.controller.settings, site.controller.records
    unheard = site.sealed(FIRE)
    for place in range(2, len(unheard)):
        site.hear(unheard[:place] + bytes([unheard[place] ^ 1]) + unheard[place + 1 :])
    site.counter -= 1
    site.hear(genuine)
    site.tell(FIRE, time=int(site.now) - 121)
    site.tell(FIRE, keys=NEW_KEYS)
    site.tell(FIRE, keys=KEYS.backup)
    assert (site.orders, site.sent, site.controller.settings, site.controller.records) == before
    assert site.controller.details.tally == Tally(received=1, repeated=1, stale=1, forged=len(unheard))


def test_lost_messages_are_counted_across_the_wrap_of_the_counter():
    site = Site()
    site.counter = 2**32 - 3
    site.tell(Instruction.HEARTBEAT, EVERYONE)
    site.counter += 2
    diagnostics = site.tell(Query.STATE).diagnostics
    assert site.controller.details.tally == Tally(received=2, lost=2)
    assert (diagnostics.message_error_percent, diagnostics.last_bad_reception) == (50, BadReception.SKIPPED)


def test_the_counters_survive_a_power_cut():
    site = Site()
    order = site.sealed(FIRE)
    site.hear(order)
    site.start()
    assert not obeys(site, lambda: site.hear(order))
    site.tell(Query.ADDRESSES)
    assert [message.counter for _, message in site.sent] == [EPOCH, EPOCH + 1]


def test_a_controller_of_2008_has_no_layer_2():
    site = Site(edition=Edition.Y2008, protocol=Layer.FIRST)
    assert not obeys(site, lambda: site.tell(FIRE))


def test_the_queries_about_the_device_are_answered_from_the_device():
    site = Site(DeviceKind.ADDRESS_SYSTEM)
    site.device.set_speaker_dead(12, True, site.now)
    assert site.tell(StatusQuery()).reply.faulty_speakers == 1
    assert site.tell(SpeakersQuery()).reply.addresses == (12,)
    assert site.tell(SensorQuery()) is Result.UNSUPPORTED
    station = Site(DeviceKind.SENSOR)
    assert station.tell(SensorQuery(1)).reply.value == 85
    assert station.tell(SensorQuery(2)) is Result.UNSUPPORTED


def test_for_a_silent_device_the_last_status_is_given_within_a_second_with_its_age():
    site = Site(DeviceKind.ADDRESS_SYSTEM)
    site.device.set_fault(Fault.LINE_CUT, True, site.now)
    site.wait(30)
    site.tell(StatusQuery())
    site.tell(SpeakersQuery())
    site.wait(1)
    status, speakers = (message.body for _, message in site.sent)
    assert (status.age, speakers) == (31, Result.NO_ANSWER)
    assert not site.tell(Query.STATE).diagnostics.device_ok


def test_the_queries_about_the_controller_give_all_of_its_state():
    site = Site(DeviceKind.ROTARY, channel=9)
    readings = Readings(
        site.now, False, 60, 40, True, ("1b", "SD", "8", "c4"), 12, receiver_ok=False, inputs=0b101
    )
    site.carry_out(site.controller.observe(readings, site.now))
    site.tell(FIRE)
    site.tell(TEST)
    state = site.tell(Query.STATE)
    found = state.diagnostics
    assert (found.power_ok, found.environment_ok, found.clock_ok, found.radio_ok) == (
        False,
        False,
        True,
        True,
    )
    assert (found.memory_ok, found.memory_id, found.memory_used_percent) == (True, readings.memory_id, 12)
    assert (found.queued, found.inputs, found.outputs) == (1, 0b101, 1)
    assert (state.details.temperature, state.details.humidity, state.details.receiver_ok) == (60, 40, False)
    assert state.configuration == site.controller.settings.configuration
    assert site.tell(Query.ADDRESSES) == ADDRESSES
    assert site.tell(Query.REPORTING) == Reporting(Reports.NONE, 3, 10)
    service = site.tell(Query.SERVICE)
    assert (service.settings, service.active_keys) == (
        ServiceSettings(Layer1Blocking.NEVER, 180, 9),
        KeySet.PRIMARY,
    )


def test_the_log_says_who_ordered_what_by_which_address():
    site = Site()
    site.tell(FIRE, Recipients(AddressType.DISTRICT, (707,)))
    site.wait(5)
    site.page(STOP, place=1)
    good = ~Good.NOTHING
    assert site.tell(LogQuery()).records == (
        LogRecord(EPOCH + 5, Way.LAYER1, (0x70,), good, 0, 0, 2, AddressType.REGION, number=2),
        LogRecord(EPOCH, Way.LAYER2, (0x03,), good, 20, 7, 707, AddressType.DISTRICT, number=1),
    )
    assert [record.number for record in site.tell(LogQuery(skip=1)).records] == [1]


def test_the_longest_order_and_answer_fit_one_dmr_message():
    site = Site(DeviceKind.PANEL)
    for _ in range(12):
        site.tell(STOP)
    assert len(site.tell(LogQuery()).records) == 10
    assert len(site.sealed(Order.panel_text("ž" * 128), Recipients.individual(1, 2, 3, 4, 5))) <= MOST_BYTES


def test_every_setting_holds_at_once_and_after_a_power_cut():
    site = Site()
    site.carry_out(site.controller.observe(Readings(site.now, wired_outputs=0b110), site.now))
    for change in (
        Reporting(Reports.CABINET_OPEN, 1, 65535),
        GroupAddress(AddressType.GROUP_A, 999, place=16),
        GroupAddress(AddressType.DISTRICT, 0),
        ServiceSettings(Layer1Blocking.ALWAYS, 300, 255),
        Outputs(0b110, 0b100),
        Scanning(True),
    ):
        assert site.tell(change) is Result.DONE
    for _ in range(2):
        assert site.tell(Query.REPORTING) == Reporting(Reports.CABINET_OPEN, 1, 65535)
        addresses, service = site.tell(Query.ADDRESSES), site.tell(Query.SERVICE)
        assert (addresses.district, addresses.group_a[-2:]) == (0, (115, 999))
        assert (service.settings, service.scanning) == (
            ServiceSettings(Layer1Blocking.ALWAYS, 300, 255),
            True,
        )
        assert site.tell(Query.STATE).diagnostics.outputs == 0b100
        site.start()


@pytest.mark.parametrize(
    "change",
    [
        Reporting(Reports.ALL, 4, 10),
        ServiceSettings(Layer1Blocking.NEVER, 29, 1),
        ServiceSettings(Layer1Blocking.NEVER, 180, 0),
        Outputs(1, 1),
        NewPrimaryKeys(NEW_KEYS),
    ],
)
def test_a_wrong_setting_is_refused(change):
    site = Site()
    before = site.controller.settings
    assert site.tell(change) is Result.REFUSED
    assert site.controller.settings == before


def test_the_keys_are_changed_by_way_of_the_backup_set():
    site = Site()
    assert site.tell(SwitchKeys(KeySet.BACKUP)) is Result.DONE
    assert site.tell(NewPrimaryKeys(NEW_KEYS), keys=KEYS.backup) is Result.DONE
    site.start()
    assert site.tell(SwitchKeys(KeySet.PRIMARY), keys=KEYS.backup) is Result.DONE
    assert not obeys(site, lambda: site.tell(FIRE))
    assert obeys(site, lambda: site.tell(FIRE, keys=NEW_KEYS))
    assert site.controller.settings.keys.backup == KEYS.backup


def test_the_clock_follows_the_centre_forwards_and_is_set_back_only_on_order():
    site = Site()
    site.tell(Instruction.HEARTBEAT, EVERYONE, time=EPOCH + 3600)
    site.start()
    site.tell(Instruction.HEARTBEAT, EVERYONE, time=EPOCH + 3500)
    assert site.controller.details.time == EPOCH + 3600
    assert site.tell(Instruction.SET_CLOCK) is Result.DONE
    assert site.controller.details.time == EPOCH


def test_a_clock_that_has_run_ahead_does_not_leave_the_siren_deaf():
    site = Site()
    site.service(b"KOPIS_SET_CLOCK %d\n" % (EPOCH + 86400))
    for _ in range(3):
        site.tell(Instruction.HEARTBEAT, EVERYONE)
        site.wait(30)
    assert obeys(site, lambda: site.tell(FIRE))
