"""The bodies of a controller's messages: a byte for the kind, and its data."""

import struct
from dataclasses import astuple

from kopis.protocols.jsvv import (
    AddressType,
    Edition,
    FaultySpeakers,
    Frame,
    Layer,
    NotEncodable,
    ReplyParser,
    SensorReading,
    Status,
    encode_reply,
)
from kopis.protocols.jsvv.layer2 import from_centre
from kopis.protocols.jsvv.layer2.messages import (
    ControllerBody,
    ControllerState,
    DeviceAnswer,
    LogPart,
    Progress,
    Report,
    Reporting,
    Result,
    ServiceState,
    Unreadable,
)
from kopis.protocols.jsvv.service import (
    Addresses,
    BadReception,
    Compatibility,
    Configuration,
    Details,
    DeviceKind,
    Diagnostics,
    Good,
    KeySet,
    LogRecord,
    Reports,
    Tally,
    Way,
)

_CONFIGURATION = struct.Struct(">BBHHBHBBB")
_DETAILS = struct.Struct(">HQ??bbbB4s4s6I")
_DIAGNOSTICS = struct.Struct(">7B")
_RECORD = struct.Struct(">BQB4sBHBHB")
_SERVICE = struct.Struct(">4s?B4s4s")
_NOT_MEASURED = -128


def write(body: ControllerBody) -> tuple[int, bytes]:
    match body:
        case Result():
            return 0x80, bytes([body.value])
        case Progress(result, received_at):
            return 0x81, struct.pack(">BQ", result.value, received_at)
        case DeviceAnswer(reply, age):
            return 0x82, struct.pack(">H", min(age, 0xFFFF)) + _write_reply(reply)
        case ControllerState(diagnostics, configuration, details):
            values = (getattr(value, "value", value) for value in astuple(configuration))
            return 0x83, _CONFIGURATION.pack(*values) + _write_details(details) + _write_diagnostics(
                diagnostics
            )
        case Reporting():
            return 0x84, from_centre.write(body)[1]
        case Addresses():
            return 0x85, struct.pack(">35H", *body.as_list())
        case ServiceState(settings, scanning, active, primary, backup):
            fingerprints = bytes.fromhex(primary), bytes.fromhex(backup)
            return 0x86, _SERVICE.pack(from_centre.write(settings)[1], scanning, active.value, *fingerprints)
        case LogPart(total, records):
            return 0x87, bytes([total]) + b"".join(map(_write_record, records))
        case Report(cause, evidence):
            return 0x90, struct.pack(">H", cause.value) + _write_evidence(evidence)
        case Unreadable():
            raise NotEncodable("an unreadable message can't be sent")


def read(kind: int, data: bytes) -> ControllerBody:
    match kind:
        case 0x80:
            return Result(*struct.unpack("B", data))
        case 0x81:
            result, received_at = struct.unpack(">BQ", data)
            return Progress(Result(result), received_at)
        case 0x82:
            return DeviceAnswer(_read_reply(data[2:]), *struct.unpack_from(">H", data))
        case 0x83:
            end = _CONFIGURATION.size + _DETAILS.size
            details = _read_details(data[_CONFIGURATION.size : end])
            return ControllerState(_read_diagnostics(data[end:]), _read_configuration(data), details)
        case 0x84:
            return from_centre.read_reporting(data)
        case 0x85:
            return Addresses.from_list(struct.unpack(">35H", data))
        case 0x86:
            settings, scanning, active, *fingerprints = _SERVICE.unpack(data)
            service = from_centre.read_service_settings(settings)
            return ServiceState(service, scanning, KeySet(active), *map(_read_fingerprint, fingerprints))
        case 0x87:
            return LogPart(data[0], tuple(_read_record(*fields) for fields in _RECORD.iter_unpack(data[1:])))
        case 0x90:
            cause = Reports(*struct.unpack_from(">H", data))
            return Report(cause, _read_evidence(cause, data[2:]))
    return Unreadable(kind)


def _write_reply(reply: Status | FaultySpeakers | SensorReading) -> bytes:
    return encode_reply(reply, Edition.Y2022)  # the edition that can say everything, and adds no zeros


def _read_reply(data: bytes) -> Status | FaultySpeakers | SensorReading:
    match ReplyParser(Layer.SECOND).feed(data):
        case [Frame(Status() | FaultySpeakers() | SensorReading() as reply, raw=raw)] if raw == data:
            return reply
    raise ValueError("not a reply of annex M")


def _write_evidence(evidence: Status | SensorReading | Diagnostics | Reports) -> bytes:
    if isinstance(evidence, Reports):
        return struct.pack(">H", evidence.value)
    return _write_diagnostics(evidence) if isinstance(evidence, Diagnostics) else _write_reply(evidence)


def _read_evidence(cause: Reports, data: bytes) -> Status | SensorReading | Diagnostics | Reports:
    if cause is Reports.FLAPPING:
        return Reports(*struct.unpack(">H", data))
    if cause is Reports.CONTROLLER_FAULT:
        return _read_diagnostics(data)
    if isinstance(reply := _read_reply(data), FaultySpeakers):
        raise ValueError("a list of speakers is sent only when asked for")
    return reply


def _write_diagnostics(state: Diagnostics) -> bytes:
    *checks, memory_id, used, errors, reception, queued, inputs, outputs = astuple(state)
    good = sum(check << place for place, check in enumerate(checks))
    return (
        _DIAGNOSTICS.pack(good, used, errors, reception, queued, inputs, outputs)
        + ",".join(memory_id).encode()
    )


def _read_diagnostics(data: bytes) -> Diagnostics:
    good, used, errors, reception, queued, inputs, outputs = _DIAGNOSTICS.unpack_from(data)
    device, clock, power, radio, environment, memory = (bool(good >> place & 1) for place in range(6))
    maker, model, capacity, serial = data[_DIAGNOSTICS.size :].decode("ascii").split(",")
    return Diagnostics(
        *(device, clock, power, radio, environment, memory),
        (maker, model, capacity, serial),
        *(used, errors, BadReception(reception), queued, inputs, outputs),
    )


def _read_configuration(data: bytes) -> Configuration:
    device, poll, blocking, mask, attempts, period, protocol, mode, channel = _CONFIGURATION.unpack_from(data)
    return Configuration(
        *(DeviceKind(device), poll, blocking, Reports(mask), attempts, period),
        *(Layer(protocol), Compatibility(mode), channel),
    )


def _write_details(details: Details) -> bytes:
    return _DETAILS.pack(
        details.edition,
        details.time,
        details.layer1_blocked,
        details.scanning,
        _NOT_MEASURED if details.temperature is None else details.temperature,
        _NOT_MEASURED if details.humidity is None else details.humidity,
        _NOT_MEASURED if details.receiver_ok is None else details.receiver_ok,
        details.active_keys.value,
        bytes.fromhex(details.primary_fingerprint),
        bytes.fromhex(details.backup_fingerprint),
        *(min(count, 2**32 - 1) for count in astuple(details.tally)),
    )


def _read_details(data: bytes) -> Details:
    edition, time, blocked, scanning, temperature, humidity, receiver, active, primary, backup, *tally = (
        _DETAILS.unpack(data)
    )
    return Details(
        Edition(edition),
        time,
        KeySet(active),
        _read_fingerprint(primary),
        _read_fingerprint(backup),
        blocked,
        scanning,
        None if temperature == _NOT_MEASURED else temperature,
        None if humidity == _NOT_MEASURED else humidity,
        Tally(*tally),
        None if receiver == _NOT_MEASURED else bool(receiver),
    )


def _read_fingerprint(data: bytes) -> str:
    return data.hex() if any(data) else ""


def _write_record(record: LogRecord) -> bytes:
    return _RECORD.pack(
        record.number,
        record.time,
        record.way or Way.NONE,
        bytes(record.commands),
        record.good.value,
        record.operator,
        record.centre,
        record.address,
        record.address_type,
    )


def _read_record(
    number: int,
    time: int,
    way: int,
    codes: bytes,
    good: int,
    operator: int,
    centre: int,
    address: int,
    kind: int,
) -> LogRecord:
    commands, address_type = tuple(codes.rstrip(b"\0")), AddressType(kind) if kind else 0
    return LogRecord(time, Way(way), commands, Good(good), operator, centre, address, address_type, number)
