from kopis.centre.warning.actions.entries import relocate_devices
from kopis.centre.warning.actions.orders import keeping, system_tests, voice
from kopis.centre.warning.actions.orders.approval import approve, override, withdraw
from kopis.centre.warning.actions.orders.ordering import (
    call_off,
    call_out_sirens,
    draft,
    end,
    page,
    resend,
    send,
    stop,
    stop_without_devices,
)

__all__ = [
    "approve",
    "call_off",
    "call_out_sirens",
    "draft",
    "end",
    "keeping",
    "override",
    "page",
    "relocate_devices",
    "resend",
    "send",
    "stop",
    "stop_without_devices",
    "system_tests",
    "voice",
    "withdraw",
]
