"""What the radio tells the apps above it, within the transaction that records it."""

from django.dispatch import Signal

call_sent = Signal()  # with `call`, a ToneCall
alarm_confirmed = Signal()  # with `unit`
unit_turned_out = Signal()  # with `unit`
