from django.dispatch import Signal

# Both are sent inside the action's transaction, with `incident` and `by`, before other services are told.
saved = Signal()  # also with `is_first`
concluded = Signal()  # closed, whatever the outcome
