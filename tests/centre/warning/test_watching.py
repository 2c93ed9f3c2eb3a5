import base64

import pytest

from kopis.centre.core import alarms as technical
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.core.models import JournalEntry
from kopis.centre.desks.models import Work
from kopis.centre.warning import actions
from kopis.centre.warning.actions.devices import faults, hearing, jobs
from kopis.centre.warning.actions.devices.steps import Values
from kopis.centre.warning.actions.network import keys
from kopis.centre.warning.actions.orders import transmitter
from kopis.centre.warning.models import BaseStation, Device, Group, Job, Network
from kopis.centre.warning.request import Request
from kopis.field.devices import Fault
from kopis.protocols.jsvv import PRESETS, Signal, layer1, layer2
from kopis.protocols.jsvv.service import Keys, KeySet, Layer1Blocking

FIRE = PRESETS["fire-alarm"].order


def check_all(field, seconds=16):
    Device.objects.update(checked_at=None)
    field.run(seconds)


def named(*names):
    return Device.objects.filter(name__in=names)


def outcome(job):
    return dict(job.tasks.values_list("device__name", "state"))


def test_a_reported_fault_is_an_alarm_until_a_check_finds_it_mended(field, alarms):
    field["Hall"].device.set_fault(Fault.AUDIO_PATH, True, field.now)
    field.run(20)
    assert alarms() == ["Kraj Vysočina: audio fault. Devices: 1 (Hall)"]
    assert named("Hall").get().faulty
    field["Hall"].device.set_fault(Fault.AUDIO_PATH, False, field.now)
    check_all(field)
    assert (alarms(), named("Hall").get().faulty) == ([], False)


def test_a_siren_known_to_be_mute_is_never_said_to_have_sounded(field, order, states):
    field["Hall"].device.set_fault(Fault.AUDIO_PATH, True, field.now)
    field.run(18)
    warning = order("Hall")
    field.run(6)
    assert states(warning) == {"Hall": "doubtful"}


def test_a_blackout_is_one_alarm(field, alarms):
    for name in ("Hall", "Square", "Horns", "Gauge"):
        field[name].device.set_fault(Fault.MAINS_FAILURE, True, field.now)
    check_all(field)
    assert alarms() == ["Kraj Vysočina: no mains power. Devices: 4 (Horns; Square; Hall; …)"]


def test_a_new_fault_brings_back_an_alarm_that_was_acknowledged_long_ago(devices, dispatcher, wait):
    faults.note(devices["Hall"], {"battery": True})
    technical.acknowledge(technical.active(dispatcher).get(), dispatcher)
    wait(3600)
    faults.note(devices["Horns"], {"battery": True})
    assert technical.active(dispatcher).get().acknowledged_at is None


def test_a_device_that_falls_silent_is_found_by_the_periodic_check(field, alarms):
    field["Motor"].is_heard = False
    field.run(5)
    assert not alarms()
    field.skip(3600)
    field.run(18)
    assert alarms() == ["Kraj Vysočina: does not answer. Devices: 1 (Motor)"]


def test_a_local_activation_is_one_alarm_however_often_it_is_reported(field, alarms):
    check_all(field)
    field["Hall"].device.press_button(field.now)
    field.run(30)
    check_all(field)
    assert alarms() == ["Hall: Fire alarm, started on the spot and not by a centre"]
    assert JournalEntry.objects.filter(kind="device.activated").count() == 1


def test_a_forged_page_is_found_in_the_log_and_our_own_order_is_not(field, order, alarms):
    check_all(field)
    order("Hall")
    field.run(8)
    field.page(layer1.page_for(FIRE, 1005, 63))
    check_all(field)
    assert alarms() == ["Horns: Fire alarm, started on layer 1 and not by a centre"]


def test_an_order_overheard_on_the_channel_is_an_alarm_unless_it_is_our_echo(order, alarms):
    transmitter.clear(order("Hall", preset="fire-alarm").transmissions.get(carrier="pocsag").pk)
    transmitter.note_overheard("CZ063", 1001, layer1.PagedOrder(FIRE, 63))
    assert not alarms()
    transmitter.note_overheard("CZ063", 1900, layer1.PagedOrder(FIRE, 63))
    assert alarms() == ["Fire alarm for address 1900 was heard in Kraj Vysočina, and no centre ordered it"]


def test_a_list_page_is_our_echo_only_with_our_list(load, alarms):
    rows = (f"Siren {n},electronic,49.18,15.45,{1000 + n},1900,yes" for n in range(1, 30))
    load("sirens", "\n".join(["name,kind,latitude,longitude,pocsag_address,pocsag_region,list_pages", *rows]))
    chosen = list(Device.objects.filter(pocsag_address__gt=1005).values_list("pk", flat=True))
    order = actions.send(Request(preset="fire-alarm", devices=chosen), COMMAND_LINE)
    transmitter.clear(order.transmissions.get(is_repeat=False).pk)
    transmitter.note_overheard("CZ063", 1900, layer1.PagedOrder(FIRE, 63, tuple(range(1006, 1030))))
    assert not alarms()
    transmitter.note_overheard("CZ063", 1900, layer1.PagedOrder(FIRE, 63, (1001, 1002)))
    assert len(alarms()) == 1


def test_a_repeated_or_damaged_message_is_not_believed(field):
    pair = keys.ring_of("CZ063").primary
    data = layer2.seal(layer2.FromController(5, int(field.now), 1, 0, layer2.Result.DONE), 63, pair)
    assert hearing.hear("CZ063", 63, data[:-1] + bytes([data[-1] ^ 1])) is None
    assert hearing.hear("CZ063", 63, data).device.name == "Hall"
    assert hearing.hear("CZ063", 63, data) is None


def test_a_crossed_limit_is_work_for_a_dispatcher(field, devices):
    check_all(field)
    for level in (200, 270, 210):
        field["Gauge"].device.set_value(1, level, field.now)
        field.run(6)
    assert [work.title for work in Work.objects.all()] == ["Gauge: 270 cm, above the danger limit"]
    assert list(devices["Gauge"].readings.order_by("id").values_list("value", flat=True)) == [
        85,
        200,
        270,
        210,
    ]


@pytest.mark.parametrize("layer", [1, 2])
def test_a_dead_base_station_is_an_alarm(field, load, alarms, layer):
    load(
        "base-stations",
        f"number,name,layer,region,latitude,longitude,monitor\n1,Hill,{layer},CZ063,49.2,15.3,1",
    )
    field.run(8)
    assert BaseStation.objects.get().heard_at
    field["Hall"].hears = {1, 2} - {layer}
    for pause in (600, 20, 20):
        field.skip(pause)
        field.run(7)
    assert alarms() == ["Base station Hill fails its check"]
    field["Hall"].hears = {1, 2}
    field.skip(600)
    field.run(7)
    assert not alarms()


def test_settings_are_written_and_read_back(field, person):
    technician = person("technician")
    values = Values(blocking_time=45, layer1_blocking=2, reports=0b1000)
    [service] = jobs.start("service", named("Hall", "School"), technician, values)
    for kind in ("reporting", "scanning", "clear-queue", "set-clock", "read-settings", "check"):
        jobs.start(kind, named("Hall"), technician, values)
    [unwired] = jobs.start("outputs", named("Hall"), technician, values)
    field.run(17)
    settings = field["Hall"].controller.settings
    assert (settings.configuration.blocking_time, settings.configuration.reports.value) == (45, 0b1000)
    assert settings.layer1.blocking is Layer1Blocking.WHILE_LAYER2_IS_UP
    assert named("Hall").get().blocking_time == 45
    assert (outcome(service), outcome(unwired)) == ({"Hall": "done"}, {"Hall": "refused"})
    assert Job.objects.filter(tasks__state="done").count() == 7


def test_a_dispatcher_may_read_but_not_set(field, dispatcher):
    jobs.start("check", named("Hall"), dispatcher)
    with pytest.raises(Forbidden):
        jobs.start("service", named("Hall"), dispatcher)
    with pytest.raises(Refused, match="on layer 2"):
        jobs.start("check", named("School"), dispatcher)


def test_the_whole_log_is_read(field, order):
    for _ in range(12):
        order("Hall", order="stop")
        field.run(6)
    field.run(6)
    [job] = jobs.start("read-log", named("Hall"), COMMAND_LINE)
    field.run(8)
    assert [record["number"] for record in job.tasks.get(state="done").found] == list(range(48, 0, -1))


def test_group_addresses_follow_the_register_even_when_an_answer_is_lost(field, devices, load):
    load("siren-groups", "name,kind,region,dmr_address\nDam,a,CZ063,77\nJihlavsko,region,CZ063,91")
    dam = Group.objects.get(name="Dam")
    dam.members.set([devices["Hall"], devices["Motor"]])
    [job] = jobs.start("addresses", named("Hall", "Motor", "Horns"), COMMAND_LINE)
    field.run(2)
    field["Motor"].is_heard = False
    field.run(6)
    assert outcome(job) == {"Hall": "done", "Horns": "done", "Motor": "no-answer"}
    assert (named("Hall").get().dmr_groups_a, named("Motor").get().dmr_unsure) == ([77], [[4, 77]])
    assert field["Horns"].controller.settings.addresses.as_list()[:4] == (5, 0, 91, 0)

    field["Motor"].is_heard = True
    dam.members.remove(devices["Hall"])
    jobs.start("addresses", named("Hall", "Motor"), COMMAND_LINE)
    field.run(4)
    assert field["Hall"].controller.settings.addresses.group_a[0] == 0
    assert named("Motor").values_list("dmr_groups_a", "dmr_unsure").get() == ([77], [])


@pytest.mark.parametrize("broken_at", [0, 1, 2])
@pytest.mark.parametrize("lost", ["question", "answer"])
def test_a_change_of_keys_can_break_off_anywhere(field, order, person, broken_at, lost):
    admin, hall, old = person("admin"), field["Hall"], keys.ring_of("CZ063").primary
    job = jobs.change_keys("CZ063", admin)
    field.run(broken_at)
    hall.hears, hall.is_heard = ({2} if lost == "answer" else set()), False
    field.run(8)
    assert outcome(job) == {"Hall": "no-answer"} | dict.fromkeys(
        ["Square", "Motor", "Horns", "Gauge"], "done"
    )

    hall.hears = {2}
    order("Hall", "Square")
    field.run(2)
    assert hall.device.playing is Signal.GENERAL_WARNING
    assert field["Square"].device.text

    hall.is_heard = True
    jobs.retry(job, admin)
    field.run(8)
    settings = hall.controller.settings
    assert (settings.active_keys, outcome(job)["Hall"]) == (KeySet.PRIMARY, "done")
    assert settings.keys.primary == keys.ring_of("CZ063").primary != old
    assert keys.pairs_for("CZ063", None) == [settings.keys.primary]
    late = layer2.FromController(named("Hall").get().counter + 1, int(field.now), 1, 0, layer2.Result.DONE)
    assert hearing.hear("CZ063", 63, layer2.seal(late, 63, old)) is None


def test_keys_are_stored_encrypted_and_old_ones_cannot_be_imported_again(field):
    ring = keys.ring_of("CZ063")
    stored = Network.objects.get().encrypted_keys
    assert ring.primary.from_centre not in base64.urlsafe_b64decode(stored)
    jobs.change_keys("CZ063", COMMAND_LINE)
    with pytest.raises(Refused, match="under way"):
        jobs.change_keys("CZ063", COMMAND_LINE)
    with pytest.raises(Refused, match="replaced over the air"):
        keys.set_keys("CZ063", Keys(ring.primary, ring.backup), COMMAND_LINE)
