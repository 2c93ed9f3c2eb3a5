from django.dispatch import Signal

# Sent inside the transaction with `work`, once it is in a dispatcher's hands.
taken = Signal()
