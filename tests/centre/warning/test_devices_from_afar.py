"""What the centre believes of a device's state, and what its forms change in a controller."""

from dataclasses import replace

import pytest

from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.models import JournalEntry
from kopis.centre.warning.actions.devices import faults, jobs
from kopis.centre.warning.actions.devices.steps import Values
from kopis.centre.warning.models import Device, Job, Reading
from kopis.field.devices import Fault
from kopis.protocols.jsvv import Layer, SpeakersQuery, TransmissionError
from kopis.protocols.jsvv.service import Compatibility, Layer1Blocking, Reports

HTMX = {"HX-Request": "true"}
BLIND = [Compatibility.IGNORE_STATUS, Compatibility.IGNORE_STATUS_NO_QUEUE]


def row(name):
    return Device.objects.get(name=name)


def faults_of(name):
    return sorted(row(name).faults.values_list("kind", flat=True))


def at_the_cabinet(field, name, **changes):
    site = field[name]
    settings = site.controller.settings
    changed = replace(settings, configuration=replace(settings.configuration, **changes))
    site.follow(site.controller.change(changed, field.now), field.now)
    field.run(1)


def check(field, name, seconds=12):
    [job] = jobs.start("check", Device.objects.filter(name=name), COMMAND_LINE)
    field.run(seconds)
    return job


@pytest.fixture
def technician(browse, person):
    return browse(person("technician"))


@pytest.fixture
def page_of(technician):
    return lambda name: technician.get(f"/warning/devices/{row(name).pk}/").text


@pytest.mark.parametrize("mode", BLIND)
@pytest.mark.parametrize("name", ["Hall", "Horns", "Square", "Gauge"])
def test_the_zeros_of_modes_3_and_5_are_unknown_and_no_alarm(field, alarms, technician, page_of, mode, name):
    at_the_cabinet(field, name, compatibility=mode)
    check(field, name)
    assert (alarms(), faults_of(name), row(name).faulty, Reading.objects.count()) == ([], [], False, 0)
    assert not JournalEntry.objects.filter(kind="device.fault").exists()
    settings = row(name).settings
    assert (settings["protocol"], settings["compatibility"]) == (2, mode.value)
    assert "faulty_speakers" not in settings
    for text in (page_of(name), technician.get("/warning/devices/", {"text": name}).text):
        assert "unknown: the controller ignores its status" in text
        assert "in order" not in text
    assert technician.get("/warning/devices/points/", {"text": name}).json()["devices"][0][-1] == "unknown"


def test_what_was_known_before_mode_3_is_forgotten_and_not_called_mended(field, alarms, page_of):
    check(field, "Hall")
    assert ("in order" in page_of("Hall"), row("Hall").battery_volts > 20) == (True, True)
    faults.note(row("Hall"), dict.fromkeys(["cabinet", "battery", "mains", "audio"], True))
    at_the_cabinet(field, "Hall", compatibility=Compatibility.IGNORE_STATUS)
    check(field, "Hall")
    assert (alarms(), row("Hall").battery_volts, row("Hall").faulty) == ([], None, False)
    assert not JournalEntry.objects.filter(kind="device.mended").exists()
    assert "Hall: “audio fault” can no longer be checked" in page_of("Hall")


def test_the_zeros_of_mode_3_do_not_hide_a_cut_line(field):
    at_the_cabinet(field, "Hall", compatibility=Compatibility.IGNORE_STATUS)
    field["Hall"].device.set_fault(Fault.LINE_CUT, True, field.now)
    field.run(10)
    check(field, "Hall")
    assert faults_of("Hall") == ["line"]
    assert not JournalEntry.objects.filter(kind="device.mended").exists()


def test_a_rotary_siren_has_no_status_to_ignore(field, page_of):
    at_the_cabinet(field, "Motor", compatibility=Compatibility.IGNORE_STATUS)
    check(field, "Motor")
    assert "ignores its status" not in page_of("Motor")


def test_four_real_faults_in_annex_l_look_like_those_zeros_and_are_believed(field, page_of):
    at_the_cabinet(field, "Hall", protocol=Layer.FIRST, reports=Reports.NONE)
    field["Hall"].device.feed = lambda data, now: b"+\x80%"
    field["Hall"].device.tick = lambda now: b""
    check(field, "Hall")
    assert faults_of("Hall") == ["audio", "battery", "cabinet", "mains"]
    assert (row("Hall").settings["protocol"], row("Hall").battery_volts) == (1, None)
    assert "the battery&#x27;s voltage and the speakers are unknown" in page_of("Hall")


def test_zeros_for_the_speakers_in_mode_2_do_not_mend_them(field, page_of):
    device = field["Horns"].device
    device.set_speaker_dead(3, True, field.now)
    check(field, "Horns")
    assert (faults_of("Horns"), row("Horns").settings["faulty_speakers"]) == (["audio", "speakers"], [3])
    feed = device.feed
    device.feed = lambda data, now: (
        (reply := feed(data, now))
        and (b"?\x01\x01" + reply[3:4] + b"%" if reply[1] == 1 else b"?\x0a\x01\x07%")
    )
    at_the_cabinet(field, "Horns", compatibility=Compatibility.PARTIAL_STATUS)
    check(field, "Horns")
    assert (faults_of("Horns"), row("Horns").battery_volts) == (["audio"], None)
    assert "faulty_speakers" not in row("Horns").settings
    assert not JournalEntry.objects.filter(kind="device.mended").exists()
    assert "what the device leaves out is unknown" in page_of("Horns")


def kill_speakers(field, addresses):
    for address in addresses:
        field["Horns"].device.set_speaker_dead(address, True, field.now)


@pytest.mark.parametrize("count", [0, 9, 10, 20, 25, 40])
def test_the_whole_list_of_dead_speakers_is_read(field, count):
    dead = list(range(41 - count, 41))
    kill_speakers(field, dead)
    job = check(field, "Horns")
    assert (row("Horns").settings["faulty_speakers"], job.tasks.get().state) == (dead, "done")


@pytest.mark.parametrize("beyond", ["is refused", "is the first ten again"])
def test_the_list_ends_however_a_device_answers_beyond_it(field, beyond):
    kill_speakers(field, range(1, 11))
    device = field["Horns"].device
    receive = device.receive

    def stubborn(request, now):
        if isinstance(request, SpeakersQuery) and request.first > 10:
            return TransmissionError.DATA if beyond == "is refused" else receive(SpeakersQuery(), now)
        return receive(request, now)

    device.receive = stubborn
    job = check(field, "Horns")
    assert (row("Horns").settings["faulty_speakers"], job.tasks.get().state) == ([*range(1, 11)], "done")


def test_half_a_list_is_never_shown_as_the_whole(field, person):
    kill_speakers(field, range(1, 26))
    job = check(field, "Horns", seconds=4)
    field["Horns"].is_heard = False
    field.run(5)
    assert (job.tasks.get().state, len(job.tasks.get().found)) == ("no-answer", 10)
    assert "faulty_speakers" not in row("Horns").settings
    field["Horns"].is_heard = True
    jobs.retry(job, person("technician"))
    field.run(5)
    assert row("Horns").settings["faulty_speakers"] == [*range(1, 26)]


def test_a_list_that_the_count_has_outdated_is_dropped(field):
    kill_speakers(field, [1])
    check(field, "Horns")
    kill_speakers(field, [2])
    field.run(10)
    assert "faulty_speakers" not in row("Horns").settings


@pytest.fixture
def submit(technician, field):
    """Posts a job's form as its page gives it, with only these fields touched."""

    def post(name, kind, **typed):
        path = f"/warning/devices/{row(name).pk}/" if name else "/warning/devices/"
        [form] = [form for form in technician.get(path).context["jobs"] if form.kind == kind]
        shown = {each.name: each.value() for each in form if each.value() is not None}
        return technician.post(f"{path}job/", {"job": kind, **shown, **typed}, headers=HTMX)

    return post


def test_a_form_changes_only_what_was_typed_though_the_centre_never_read_the_rest(field, submit):
    at_the_cabinet(field, "Hall", blocking_time=60, channel=3)
    submit("Hall", "service", layer1_blocking=2)
    field.run(5)
    settings = field["Hall"].controller.settings
    assert (settings.configuration.blocking_time, settings.configuration.channel) == (60, 3)
    assert settings.layer1.blocking is Layer1Blocking.WHILE_LAYER2_IS_UP
    assert Job.objects.get().tasks.get().state == "done"


def test_nor_does_it_undo_what_has_changed_since_the_centre_read_it(field, submit):
    jobs.start("read-settings", Device.objects.filter(name="Hall"), COMMAND_LINE)
    field.run(5)
    at_the_cabinet(field, "Hall", reports=Reports.CABINET_OPEN | Reports.FLAPPING, report_attempts=1)
    submit("Hall", "reporting", period=30, low_battery="on", flapping="off")
    field.run(5)
    held = field["Hall"].controller.settings.configuration
    assert held.reports == Reports.CABINET_OPEN | Reports.LOW_BATTERY
    assert (held.report_attempts, held.report_period) == (1, 30)


def test_a_form_for_many_leaves_each_its_own_values_and_can_set_a_default(field, submit):
    at_the_cabinet(field, "Hall", blocking_time=60, channel=3)
    at_the_cabinet(field, "Motor", blocking_time=90, channel=2)
    submit("", "service", blocking_time=180)
    field.run(12)
    held = [field[name].controller.settings.configuration for name in ("Hall", "Motor", "Horns")]
    assert [(each.blocking_time, each.channel) for each in held] == [(180, 3), (180, 2), (180, 1)]


def test_a_change_that_is_tried_again_reads_the_controller_again(field, submit, person):
    submit("Hall", "service", channel=2)
    field.run(1)
    field["Hall"].hears = set()
    field.run(5)
    field["Hall"].hears = {2}
    at_the_cabinet(field, "Hall", blocking_time=60)
    jobs.retry(Job.objects.get(), person("admin"))
    field.run(5)
    held = field["Hall"].controller.settings.configuration
    assert (held.blocking_time, held.channel) == (60, 2)


@pytest.mark.parametrize("kind", ["reporting", "service", "scanning", "outputs"])
def test_an_untouched_form_changes_nothing(submit, kind):
    assert (submit("Hall", kind).status_code, Job.objects.count()) == (409, 0)


def test_scanning_is_switched_on_and_off(field, submit):
    for word, is_on in (("on", True), ("off", False)):
        submit("Hall", "scanning", on=word)
        field.run(4)
        assert row("Hall").settings["scanning"] is is_on


def test_the_api_and_stored_jobs_still_set_every_value(field, client, bearer, person):
    at_the_cabinet(field, "Hall", blocking_time=60, channel=3)
    wanted = {"kind": "service", "devices": [row("Hall").pk], "values": {"channel": 2}}
    client.post("/api/v1/siren-jobs", wanted, "application/json", headers=bearer(person("admin")))
    field.run(2)
    held = field["Hall"].controller.settings.configuration
    assert (held.blocking_time, held.channel) == (180, 2)
    assert Job.objects.get().values == Values(channel=2).model_dump()
