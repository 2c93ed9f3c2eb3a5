"""Simulated end devices, for training and testing only: the real system forbids software ones (5.1.2).

Each is a state machine that is given the time. `DeviceRunner` puts one on a serial line, and
`kopis.field.devices.sounds`, which needs NumPy, gives it a voice.
"""

from kopis.field.devices.battery import Battery, Chemistry
from kopis.field.devices.device import Device, DeviceError, DeviceState, Fault
from kopis.field.devices.panel import TextPanel
from kopis.field.devices.rotary import RotarySiren
from kopis.field.devices.runner import DeviceRunner
from kopis.field.devices.sensors import Sensor, SensorStation
from kopis.field.devices.sirens import AddressSystem, ElectronicSiren

__all__ = [
    "AddressSystem",
    "Battery",
    "Chemistry",
    "Device",
    "DeviceError",
    "DeviceRunner",
    "DeviceState",
    "ElectronicSiren",
    "Fault",
    "RotarySiren",
    "Sensor",
    "SensorStation",
    "TextPanel",
]
