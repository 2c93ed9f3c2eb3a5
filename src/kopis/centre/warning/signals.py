"""What the warning centre tells the apps above it, within the transaction that records it."""

from django.dispatch import Signal

# These three come with `warning`, and only for one that `is_public`.
warning_issued = Signal()  # approved and on its way; it updates `warning.follows`, if there is one
warning_ended = Signal()  # "end of warning" was sent for it
warning_stopped = Signal()  # a person has silenced it

# For any order, with `warning`, just before it is queued. A receiver may refuse it.
releasing = Signal()

# For any order, with `warning`: all of it has left, or its state says that it will not.
order_settled = Signal()
