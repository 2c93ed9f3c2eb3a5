from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from kopis.centre.core import alarms, phrases
from kopis.centre.core.outage import Cause
from kopis.geo.gazetteer import REGIONS
from kopis.protocols.jsvv import (
    PRESETS,
    Command,
    Gong,
    InvalidOrder,
    LiveInput,
    Message,
    Order,
    SensorState,
    Signal,
)
from kopis.protocols.jsvv.commands import word_for

PRESET_TITLES = {
    "general-warning": _("General warning"),
    "flood-wave": _("Flood wave"),
    "chemical-accident": _("Chemical accident"),
    "radiation-accident": _("Radiation accident"),
    "fire-alarm": _("Fire alarm"),
    "end-of-warning": _("End of warning"),
    "siren-test": _("Test of sirens"),
    "test-notice": _("Notice of a test"),
    "test-notice-en": _("Notice of a test, in English"),
    "test-notice-de": _("Notice of a test, in German"),
}
_TITLES = {
    "": _("Message to pagers"),
    "stop": "STOP",
    "reset": "RESET",
    "test": _("Silent test"),
    **{str(PRESETS[key].order): title for key, title in PRESET_TITLES.items()},
}
_SOUNDS = {
    Signal.GENERAL_WARNING: _("signal: general warning"),
    Signal.TEST_TONE: _("signal: test tone"),
    Signal.FIRE_ALARM: _("signal: fire alarm"),
    Gong.OPENING: _("opening gong"),
    Gong.CLOSING: _("closing gong"),
    LiveInput.CENTRE_VOICE: _("live voice from the centre"),
    LiveInput.RADIO: _("radio broadcast"),
    LiveInput.MICROPHONE: _("local microphone"),
    LiveInput.EXTERNAL_AUDIO: _("external audio"),
    LiveInput.SECONDARY_AUDIO: _("second external audio"),
}
_MESSAGES = {
    Message.TEST_NOTICE_RU: _("Notice of a test, in Russian"),
    **{PRESETS[key].order.commands[-2]: title for key, title in PRESET_TITLES.items()},
}
FAULTS = {
    "silent": _("does not answer"),
    "mains": _("no mains power"),
    "battery": _("low battery"),
    "audio": _("audio fault"),
    "speakers": _("faulty speakers"),
    "cabinet": _("cabinet open"),
    "line": _("no contact between controller and device"),
    "controller": _("controller fault"),
    "flapping": _("a state keeps changing"),
    "sensor": _("faulty sensor"),
}
SENSOR_STATES = {
    SensorState.NORMAL: _("normal"),
    SensorState.ABOVE_DANGER: _("above the danger limit"),
    SensorState.ABOVE_WARNING: _("above the warning limit"),
    SensorState.BELOW_WARNING: _("below the warning limit"),
    SensorState.BELOW_DANGER: _("below the danger limit"),
    SensorState.FAULTY: _("faulty sensor"),
}
JOBS = {
    "check": _("Check now"),
    "read-settings": _("Read the settings"),
    "read-log": _("Read the log"),
    "addresses": _("Write the group addresses"),
    "reporting": _("Set the automatic reports"),
    "service": _("Set the blocking and the channel"),
    "outputs": _("Set a digital output"),
    "scanning": _("Set the scanning"),
    "clear-queue": _("Clear the queue of orders"),
    "set-clock": _("Set the clock"),
    "keys": _("Change the keys"),
}
TESTS = {"acoustic": _("Acoustic test"), "silent": _("Silent test")}
WAYS = {
    "layer1": _("on layer 1"),
    "layer2": _("on layer 2"),
    "local": _("on the spot"),
    "terminal": _("from its remote terminal"),
    "asv": _("by an autonomous system"),
    "none": _("in an unknown way"),
}


def name_of(command: Command) -> str:
    if isinstance(command, Message):
        title = _MESSAGES.get(command, _("the region's own"))
        return gettext("message {number}: {title}").format(number=command.value, title=title)
    return str(_SOUNDS.get(command, word_for(command)))


def title_of(words: str) -> str:
    if words in _TITLES:
        return str(_TITLES[words])
    try:
        order = Order.parse(words)
    except InvalidOrder:  # a controller's log has words for what no centre can order
        return gettext("An activation")
    if order.text:
        return gettext("Panel text “{text}”").format(text=order.text)
    title = " + ".join(map(name_of, order.commands))
    return title[0].upper() + title[1:]


for _kind, _text in {
    "warning.drafted": _("{order}: drafted"),
    "warning.requested": _("{order} awaits approval. Devices: {sirens}"),
    "warning.ordered": _("{order} ordered. Devices: {sirens}"),
    "warning.paged": _("Pagers called: {text}"),
    "warning.approved": _("{order} approved"),
    "warning.overridden": _("{order} sent by {name} without a second person: {reason}"),
    "warning.withdrawn": _("{order} withdrawn"),
    "warning.relayed": _("{order} from {centre} passed on in {where}"),
    "warning.sent": _("{order} has left the transmitter"),
    "warning.resent": _("{order} ordered again. Devices: {sirens}"),
    "warning.stopped": _("{order} stopped"),
    "warning.ended": _("{order} is over"),
    "warning.ended_in_part": _("{order} is over in a part of its area. Devices: {sirens}"),
    "warning.nothing_to_send": _("{order}: no device can carry it out, so nothing was transmitted"),
    "warning.proved": _("{order}: confirmed {confirmed}, failed {failed}, can't confirm {unknown}"),
    "warning.awaits_approval": _("{order} from {name} awaits approval. Devices: {sirens}"),
    "warning.lapsed": _("{order} was NOT SENT: nobody approved it in time"),
    "warning.not_sent": _("{order} was NOT SENT in {where}. Devices: {sirens} ({names})"),
    "warning.not_paged": _("A message to pagers was NOT SENT in {where}"),
    "warning.layer_missed": _("{order} did not leave on layer {layer} in {where}"),
    "warning.overtaken": _(
        "{order} was cut off by a STOP meant for another order. Devices: {sirens} ({names})"
    ),
    "warning.failures": _("{order} has failed. Devices: {failed} ({names})"),
    "warning.failover": _("{master} has taken over from the other master in {where}"),
    "warning.scenario_saved": _("Scenario {name} saved"),
    "warning.scenario_deleted": _("Scenario {name} deleted"),
    "warning.keys_set": _("Keys of the network in {where} set"),
    "warning.keys_read": _("Keys of the network in {where} read out"),
    "warning.voice_ended": _("Live voice has ended"),
    "warning.voice_lost": _("Live voice did not leave in {where}: its radio is down"),
    "warning.foreign_page": _("{order} for address {address} was heard in {where}, and no centre ordered it"),
    "warning.station_down": _("Base station {name} fails its check"),
    "warning.job_started": _("{job}: started. Devices: {devices}"),
    "warning.job_cancelled": _("{job}: cancelled"),
    "warning.job_failed": _("{job}: not done in {where}. Devices: {devices}"),
    "warning.schedule_set": _("{test} in {where} is scheduled for {time}"),
    "warning.schedule_removed": _("{test} in {where} is no longer scheduled"),
    "warning.test_planned": _("{test} in {where} planned for {time}"),
    "warning.test_cancelled": _("{test} in {where} cancelled: {reason}"),
    "warning.test_missed": _("{test} in {where} did not take place, and will not be made up for"),
    "warning.test_gave_way": _("{test} in {where} was left out because of a real warning"),
    "device.fault": _("{name}: {fault}"),
    "device.mended": _("{name}: no longer “{fault}”"),
    "device.fault_unknown": _("{name}: “{fault}” can no longer be checked"),
    "device.faults": _("{where}: {fault}. Devices: {count} ({names})"),
    "device.activated": _("{name}: {order}, started {way} and not by a centre"),
    "device.crossed": _("{name}, sensor {sensor}: {reading}, {state}"),
    "device.task_done": _("{job}: done"),
    "warning.registered": _("{name} saved in the warning register"),
    "warning.unregistered": _("{name} removed from the warning register"),
}.items():
    phrases.add(
        _kind,
        _text,
        order=title_of,
        where=REGIONS.get,
        fault=FAULTS.get,
        job=JOBS.get,
        test=TESTS.get,
        way=WAYS.get,
        state=SENSOR_STATES.get,
    )

alarms.put_first(
    "warning.awaits_approval",
    "warning.failures",
    "warning.lapsed",
    "warning.layer_missed",
    "warning.not_paged",
    "warning.not_sent",
    "warning.overtaken",
    "warning.voice_lost",
)
phrases.add(
    "warning.stop_kept",
    _("A STOP was stored {seconds} s after it was given: {cause}. Devices called meanwhile: {called}"),
    cause=phrases.label_in(Cause),
)
phrases.add("warning.stop_lost", _("A kept STOP could not be stored. Give it again. Devices: {sirens}"))
alarms.put_first("warning.stop_lost")
