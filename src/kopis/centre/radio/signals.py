"""What the radio tells the apps above it, within the transaction that records it."""

from django.dispatch import Signal

call_changed = Signal()  # with `call`, a ToneCall that has been sent, answered or given up
unit_moved = Signal()  # with `unit`, in its new status
