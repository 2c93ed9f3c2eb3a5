"""Watching devices, and working on their controllers from afar."""
