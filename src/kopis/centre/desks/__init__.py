"""Dispatchers' states and the one queue of work."""
