"""The bodies of the centre's messages: a byte for the kind, and its data."""

import struct

from kopis.protocols.jsvv import (
    AddressType,
    Edition,
    NotEncodable,
    Order,
    Route,
    SensorQuery,
    SpeakersQuery,
    StatusQuery,
    annex_m,
)
from kopis.protocols.jsvv.framing import Garbled
from kopis.protocols.jsvv.layer2.messages import (
    Acknowledgement,
    CentreBody,
    GroupAddress,
    Instruction,
    LogQuery,
    NewPrimaryKeys,
    Outputs,
    ProgressQuery,
    Query,
    Reporting,
    Scanning,
    ServiceSettings,
    SwitchKeys,
    Unreadable,
)
from kopis.protocols.jsvv.service import KeyPair, KeySet, Layer1Blocking, Reports

_WITHOUT_DATA: dict[int, CentreBody] = {body.value: body for body in (*Query, *Instruction)}


def write(body: CentreBody) -> tuple[int, bytes]:
    match body:
        case Order() | StatusQuery() | SpeakersQuery() | SensorQuery():
            # What is meant for the device keeps the ID and DATA of annex M, without the route of 2025.
            frame = annex_m.encode(body, Edition.Y2022, Route())
            return frame[1], frame[annex_m.HEADER : -1]
        case Query() | Instruction():
            return body.value, b""
        case LogQuery(skip, count):
            return 0x14, bytes([skip, count])
        case ProgressQuery(order):
            kind, data = write(order)
            return 0x15, bytes([kind]) + data
        case Acknowledgement(reference):
            return 0x23, struct.pack(">I", reference)
        case Reporting(reports, attempts, period):
            return 0x30, struct.pack(">HBH", reports.value, attempts, period)
        case GroupAddress(address_type, address, place):
            return 0x31, struct.pack(">BHB", address_type, address, place)
        case ServiceSettings(layer1_blocking, blocking_time, channel):
            return 0x32, struct.pack(">BHB", layer1_blocking, blocking_time, channel)
        case Outputs(mask, levels):
            return 0x33, struct.pack(">BB", mask, levels)
        case Scanning(on):
            return 0x34, bytes([on])
        case SwitchKeys(to):
            return 0x35, bytes([to.value])
        case NewPrimaryKeys(keys):
            return 0x36, keys.from_centre + keys.to_centre
        case Unreadable():
            raise NotEncodable("an unreadable message can't be sent")


def read(kind: int, data: bytes) -> CentreBody:
    match kind:
        case _ if kind in annex_m.LENGTHS and len(data) in annex_m.LENGTHS[kind]:
            return _read_for_device(kind, data)
        case _ if kind in _WITHOUT_DATA and not data:
            return _WITHOUT_DATA[kind]
        case 0x14:
            return LogQuery(*struct.unpack(">BB", data))
        case 0x15 if data[0] in annex_m.LENGTHS and isinstance(order := read(data[0], data[1:]), Order):
            return ProgressQuery(order)
        case 0x23:
            return Acknowledgement(*struct.unpack(">I", data))
        case 0x30:
            return read_reporting(data)
        case 0x31:
            address_type, address, place = struct.unpack(">BHB", data)
            return GroupAddress(AddressType(address_type), address, place)
        case 0x32:
            return read_service_settings(data)
        case 0x33:
            return Outputs(*struct.unpack(">BB", data))
        case 0x34:
            return Scanning(*struct.unpack("?", data))
        case 0x35:
            return SwitchKeys(KeySet(*struct.unpack("B", data)))
        case 0x36:
            return NewPrimaryKeys(KeyPair(*struct.unpack("32s32s", data)))
    return Unreadable(kind)


def read_reporting(data: bytes) -> Reporting:
    mask, attempts, period = struct.unpack(">HBH", data)
    return Reporting(Reports(mask), attempts, period)


def read_service_settings(data: bytes) -> ServiceSettings:
    blocking, blocking_time, channel = struct.unpack(">BHB", data)
    return ServiceSettings(Layer1Blocking(blocking), blocking_time, channel)


def _read_for_device(kind: int, data: bytes) -> CentreBody:
    try:
        request, route = annex_m.decode(annex_m.wrap(kind, data))
    except Garbled:
        return Unreadable(kind)
    return Unreadable(kind) if route else request
