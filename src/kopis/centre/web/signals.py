from django.dispatch import Signal

# Sent with `users` when their consoles connect, and every few seconds while they stay connected.
consoles_seen = Signal()
