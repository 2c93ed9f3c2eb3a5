"""A technician's hands on a simulated device: typed commands in, and its state in words out."""

from collections.abc import Callable
from typing import TypeVar

from kopis.field.devices.device import Device, DeviceError, DeviceState, Fault
from kopis.field.devices.sensors import SensorStation
from kopis.field.devices.warning_device import WarningDevice
from kopis.protocols.jsvv import Edition, Message, Verdict, wording_of
from kopis.protocols.jsvv.commands import word_for
from kopis.protocols.jsvv.words import describe_health, name_of, read_order

_Number = TypeVar("_Number", int, float)

_FAULTS = ", ".join(fault.value for fault in Fault)
_COMMON_HELP = f"""\
fault NAME, mend NAME        {_FAULTS}
battery VOLTS                set the battery's voltage
status                       say what the device is doing"""
_WARNING_HELP = """\
stop                         press the STOP button
button                       press the outside button
local PASSWORD ORDER         give an order at the local panel
terminal ORDER               give an order from the remote terminal
asv ORDER                    give an order from an autonomous system
fault speaker N [N ...]      kill speakers; `mend speaker N` revives them"""
_SENSOR_HELP = """\
value N VALUE                set what sensor N measures
fault sensor N [N ...]       break sensors; `mend sensor N` repairs them"""
_IGNORED = {
    Verdict.BLOCKED: "ignored: it is a repeat, or the device is busy",
    Verdict.FULL: "ignored: the queue is full",
}


def obey(device: Device, line: str, now: float) -> str | None:
    """Carry out one typed line. What comes back is for the person who typed it."""
    match line.split():
        case []:
            pass
        case ["help"]:
            return f"{_SENSOR_HELP if isinstance(device, SensorStation) else _WARNING_HELP}\n{_COMMON_HELP}"
        case ["status"]:
            return describe_state(device.state, device.edition)
        case ["battery", volts]:
            device.set_battery_volts(_number(float, volts), now)
        case ["fault" | "mend" as verb, "speaker", *numbers] if numbers and isinstance(device, WarningDevice):
            for number in numbers:
                device.set_speaker_dead(_number(int, number), verb == "fault", now)
        case ["fault" | "mend" as verb, "sensor", *numbers] if numbers and isinstance(device, SensorStation):
            for number in numbers:
                device.set_sensor_faulty(_number(int, number), verb == "fault", now)
        case ["fault" | "mend" as verb, name]:
            device.set_fault(fault_named(name), verb == "fault", now)
        case ["value", number, value] if isinstance(device, SensorStation):
            device.set_value(_number(int, number), _number(float, value), now)
            sensor = device.sensors[int(number)]
            return f"sensor {number}: {sensor.value:g} {sensor.unit}, {name_of(sensor.state)}"
        case words if isinstance(device, WarningDevice) and (verdict := _activate(device, words, now)):
            return _IGNORED.get(verdict)
        case _:
            # The line is not repeated, since it may hold a password.
            raise DeviceError("that is not a command of this device; type help")
    return None


def fault_named(name: str) -> Fault:
    try:
        return Fault(name)
    except ValueError:
        raise DeviceError(f"there is no fault {name!r}; choose from {_FAULTS}") from None


def describe_state(state: DeviceState, edition: Edition) -> str:
    if not state.switched_on:
        return "switched off: the battery is flat"
    parts = [_doing(state, edition), describe_health(state.health)]
    # What the state bits don't show, or not before the next TEST.
    unseen = state.faults & {Fault.FLAPPING, Fault.INTERNAL, Fault.LINE_CUT}
    if state.health.battery_ok:
        unseen |= state.faults & {Fault.LOW_BATTERY}
    if unseen:
        parts.append("unreported: " + ", ".join(sorted(fault.value for fault in unseen)))
    return "; ".join(parts)


def _doing(state: DeviceState, edition: Edition) -> str:
    source = f"from {name_of(state.source)}"
    if state.text:
        return f"showing „{state.text}“ {source}"
    if isinstance(state.playing, Message) and (wording := wording_of(state.playing, edition)):
        return f"saying „{wording.text}“ {source}"
    if state.playing:
        return f"playing {word_for(state.playing)} {source}"
    return f"silently carrying out {state.order} {source}" if state.order else "idle"


def _activate(device: WarningDevice, words: list[str], now: float) -> Verdict | None:
    match words:
        case ["stop"]:
            return device.press_stop(now)
        case ["button"]:
            return device.press_button(now)
        case ["local", password, *order] if order:
            return device.from_local_panel(read_order(" ".join(order)), password, now)
        case ["terminal", *order] if order:
            return device.from_remote_terminal(read_order(" ".join(order)), now)
        case ["asv", *order] if order:
            return device.from_asv(read_order(" ".join(order)), now)
        case _:
            return None


def _number(kind: Callable[[str], _Number], word: str) -> _Number:
    try:
        return kind(word.replace(",", "."))
    except ValueError:
        raise DeviceError(f"{word!r} is not a {'whole ' * (kind is int)}number") from None
