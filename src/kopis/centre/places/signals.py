from django.dispatch import Signal

# After the import has committed. Whatever was placed by the old borders can be placed again.
borders_changed = Signal()
# Within the transaction, with `places`: the municipality that each now counts as.
places_presumed = Signal()
