import pytest
from hypothesis import given

from kopis.field.devices import Battery, Chemistry, DeviceError, ElectronicSiren, Fault, Sensor, SensorStation
from kopis.field.devices.sensor_table import read_sensors
from kopis.protocols.jsvv import (
    PRESETS,
    TEST,
    Edition,
    ReplyParser,
    SensorQuery,
    SensorState,
    StatusQuery,
    TransmissionError,
    ValueType,
)
from kopis.tables import BadTable
from tests.support.jsvv import noise

GAUGE = Sensor(50, "cm", ValueType.INT16, low_danger=10, low_warning=20, high_warning=80, high_danger=90)
LIMITS = {"lead": 19, "lco": 33, "lmo": 33, "nmc": 33, "lfp": 27.5, "nca": 33, "lto": 20, "li-polymer": 34}


@pytest.mark.parametrize(("chemistry", "limit"), LIMITS.items())
def test_a_battery_is_low_at_the_limit_of_its_chemistry(chemistry, limit):
    siren = ElectronicSiren(edition=Edition.Y2022, battery=Battery(Chemistry(chemistry), cells=10))
    siren.set_battery_volts(limit + 0.01, now=0)
    assert siren.health.battery_ok
    siren.set_battery_volts(limit, now=1)
    assert not siren.health.battery_ok


def test_since_2025_a_battery_on_charge_is_measured_only_by_test():
    siren = ElectronicSiren()
    siren.tick(0)
    siren.set_battery_volts(22, now=1)
    assert siren.receive(StatusQuery(), now=2).battery_volts == 27
    siren.receive(TEST, now=3)
    assert siren.receive(StatusQuery(), now=5).battery_volts == 22


@pytest.mark.parametrize(
    ("kind", "poll"), [(ElectronicSiren, b"?\x0a\x00%"), (SensorStation, b"?\x0c\x01\x00%")]
)
def test_a_flat_battery_is_reported_and_then_the_device_switches_off(kind, poll):
    device = kind()
    device.set_fault(Fault.MAINS_FAILURE, True, now=0)
    device.set_fault(Fault.LOW_BATTERY, True, now=0)
    replies = ReplyParser().feed(b"".join(device.feed(poll, now) for now in range(10)))
    assert [reply.content.health.battery_ok for reply in replies] == [False] * 4
    device.set_fault(Fault.MAINS_FAILURE, False, now=11)
    assert device.feed(poll, now=12)


def test_even_at_the_cut_off_a_warning_is_finished_first():
    siren = ElectronicSiren()
    siren.receive(PRESETS["flood-wave"].order, now=0)
    siren.set_fault(Fault.MAINS_FAILURE, True, now=1)
    siren.set_battery_volts(22.8 * 0.94, now=1)
    assert [(siren.tick(now), siren.switched_on)[1] for now in (165, 166)] == [True, False]


@pytest.mark.parametrize(("value", "code"), [(91, 2), (90, 3), (81, 3), (19, 4), (9, 5)])
def test_a_crossed_limit_is_kept_and_sent_once_unasked(value, code):
    station = SensorStation([GAUGE] * 255)
    station.set_value(255, value, now=0x1234)
    assert station.tick(0x1234) == b"?\x03\x12\xff\x07%c\x04\x00%ccm  \0\0\0\0\0\0\x12\x34%%" % (code, value)
    station.set_value(255, value, now=5000)
    assert station.tick(5000) == b""
    assert [crossing.value for crossing in station.crossings] == [value]


def test_a_poll_that_names_no_sensor_gets_the_most_urgent():
    station = SensorStation([GAUGE] * 3)
    station.set_sensor_faulty(2, True, now=0)
    assert station.receive(SensorQuery(), now=1).state is SensorState.FAULTY
    station.set_value(3, 100, now=2)
    assert station.receive(SensorQuery(), now=3).sensor == 3
    assert station.receive(SensorQuery(1), now=3).state is SensorState.NORMAL
    assert station.receive(SensorQuery(4), now=3) is TransmissionError.DATA


def test_a_station_is_busy_while_it_tests_its_sensors():
    station = SensorStation()
    station.feed(b"?22;11;HH%", now=0)
    states = [station.receive(SensorQuery(), now).state for now in (1, 2)]
    assert states == [SensorState.MEASURING, SensorState.NORMAL]


@pytest.mark.parametrize(
    "sensors",
    [
        [],
        [GAUGE] * 256,
        [Sensor(1, "mg/m3")],
        [Sensor(float("nan"), "cm")],
        [Sensor(300, "cm", ValueType.UINT8)],
    ],
)
def test_a_station_that_annex_m_cannot_describe_is_refused(sensors):
    with pytest.raises(DeviceError):
        SensorStation(sensors)


@given(noise)
def test_a_station_serves_a_poll_after_any_noise(stream):
    station = SensorStation([GAUGE])
    station.feed(stream, now=0)
    assert ReplyParser().feed(station.feed(b"?\x0c\x01\x01%", now=3))[-1].content.value == 50


def test_sensors_are_read_from_a_czech_spreadsheet(tmp_path):
    table = tmp_path / "čidla.csv"
    table.write_bytes(
        "Hodnota;Jednotka;Typ;Horní limit varování\r\n-3,5;°C;;30\r\n85;cm;UINT16;\r\n".encode("cp1250")
    )
    assert read_sensors(table) == [Sensor(-3.5, "°C", high_warning=30), Sensor(85, "cm", ValueType.UINT16)]
    table.write_text("value,unit,low_warning,high_warning\n1,cm,0,5\n1,cm,9,5\n")
    with pytest.raises(BadTable, match=r"row 3.*limits rise"):
        read_sensors(table)
