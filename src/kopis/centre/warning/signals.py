"""What the warning centre tells the apps above it, within the transaction that records it."""

from django.dispatch import Signal

# All come with `warning`, and only for one that `is_public`.
warning_issued = Signal()  # approved and on its way; it updates `warning.follows`, if there is one
warning_narrowed = Signal()  # lifted around some devices, by an end if `is_over` and else by an update
warning_ended = Signal()  # "end of warning" has lifted the last of it
warning_stopped = Signal()  # a person has ordered all of it silenced
