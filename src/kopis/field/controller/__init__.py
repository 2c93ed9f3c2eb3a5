"""The controller at the siren (KPPS).

`Controller` is the state machine, and `ControllerRunner` runs one on lines and callbacks of your own.
"""

from kopis.field.controller.controller import Controller
from kopis.field.controller.effects import Effect, Keep, SetRelay, ToCentre, ToDevice
from kopis.field.controller.host import Readings
from kopis.field.controller.memory import Memory, Settings
from kopis.field.controller.runner import ControllerRunner
from kopis.field.controller.store import Store, StoreError

__all__ = [
    "Controller",
    "ControllerRunner",
    "Effect",
    "Keep",
    "Memory",
    "Readings",
    "SetRelay",
    "Settings",
    "Store",
    "StoreError",
    "ToCentre",
    "ToDevice",
]
