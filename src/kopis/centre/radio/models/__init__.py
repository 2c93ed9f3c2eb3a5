from kopis.centre.radio.models.registers import Radio, Station, UnitEntry, Vehicle
from kopis.centre.radio.models.traffic import Channel, Heard, Recording, Summons, ToneCall

__all__ = [
    "Channel",
    "Heard",
    "Radio",
    "Recording",
    "Station",
    "Summons",
    "ToneCall",
    "UnitEntry",
    "Vehicle",
]
