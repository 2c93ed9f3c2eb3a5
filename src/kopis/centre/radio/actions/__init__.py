"""Article numbers are those of "Řád analogové rádiové sítě HZS ČR a součinnosti v IZS"."""

from kopis.centre.radio.actions.calls import call_radio, check_receiver, note_sent, queue_call, withdraw
from kopis.centre.radio.actions.channels import note_traffic, open_channels
from kopis.centre.radio.actions.hearing import Hearing, answer, enter_status, hear, take_status, was_heard

__all__ = [
    "Hearing",
    "answer",
    "call_radio",
    "check_receiver",
    "enter_status",
    "hear",
    "note_sent",
    "note_traffic",
    "open_channels",
    "queue_call",
    "take_status",
    "was_heard",
    "withdraw",
]
