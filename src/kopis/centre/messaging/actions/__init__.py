from kopis.centre.messaging.actions.erasure import erase_before
from kopis.centre.messaging.actions.links import remember, remove_link, save_link, send_test
from kopis.centre.messaging.actions.reading import answers, forward, forward_alarm, read_next, rules
from kopis.centre.messaging.actions.sending import message_to, numbers_at_operators, send, withdraw

__all__ = [
    "answers",
    "erase_before",
    "forward",
    "forward_alarm",
    "message_to",
    "numbers_at_operators",
    "read_next",
    "remember",
    "remove_link",
    "rules",
    "save_link",
    "send",
    "send_test",
    "withdraw",
]
