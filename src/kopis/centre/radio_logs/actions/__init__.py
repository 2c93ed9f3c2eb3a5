from kopis.centre.radio_logs.actions.books import export, purge
from kopis.centre.radio_logs.actions.entries import Message, accept, correct, hand_over, write
from kopis.centre.radio_logs.actions.keys import make_key, revoke_key

__all__ = ["Message", "accept", "correct", "export", "hand_over", "make_key", "purge", "revoke_key", "write"]
