"""Calling units out to an incident."""
