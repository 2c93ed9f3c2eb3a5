from django.dispatch import Signal

# Sent inside the transaction with `contacts`: conversations whose region has just been decided.
routed = Signal()
