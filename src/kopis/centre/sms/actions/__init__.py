"""Clause numbers are those of "Úprava systému TCTV 112 pro příjem tísňových SMS, Popis prací"."""

from kopis.centre.sms.actions.administration import (
    erase_before,
    remove_language,
    remove_template,
    save_language,
    save_template,
    set_routes,
)
from kopis.centre.sms.actions.app_chat import APP_ROUTE, note_taken_by_app, take_from_app
from kopis.centre.sms.actions.conversations import end, notify, notify_all, reply, send_one_off, send_warning
from kopis.centre.sms.actions.inbox import ARRIVED, PASSED_OVER, read_arrivals, store, wait_for_oldest
from kopis.centre.sms.actions.other_links import store_receipt, store_text
from kopis.centre.sms.actions.sending import withdraw, withdraw_all
from kopis.centre.sms.actions.watchdog import watch_silence

__all__ = [
    "APP_ROUTE",
    "ARRIVED",
    "PASSED_OVER",
    "end",
    "erase_before",
    "note_taken_by_app",
    "notify",
    "notify_all",
    "read_arrivals",
    "remove_language",
    "remove_template",
    "reply",
    "save_language",
    "save_template",
    "send_one_off",
    "send_warning",
    "set_routes",
    "store",
    "store_receipt",
    "store_text",
    "take_from_app",
    "wait_for_oldest",
    "watch_silence",
    "withdraw",
    "withdraw_all",
]
