from django.dispatch import Signal

# Sent with `user` when their console connects, and every few seconds while it stays connected.
console_seen = Signal()
