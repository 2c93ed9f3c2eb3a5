from kopis.centre.residents.actions.mailings import halt, mail, queue_next, told_of
from kopis.centre.residents.actions.notices import approve_notice, send_notice, withdraw_notice
from kopis.centre.residents.actions.subscribing import apply, confirm, erase_before, leave, remove

__all__ = [
    "apply",
    "approve_notice",
    "confirm",
    "erase_before",
    "halt",
    "leave",
    "mail",
    "queue_next",
    "remove",
    "send_notice",
    "told_of",
    "withdraw_notice",
]
