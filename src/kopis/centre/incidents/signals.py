from django.dispatch import Signal

# With `incident`, which has been saved at least once, within the transaction that holds it.
incident_changed = Signal()
