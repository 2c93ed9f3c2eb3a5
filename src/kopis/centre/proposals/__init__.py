"""Whom to send: the alarm plan, what an incident needs, and who is free to come first."""
