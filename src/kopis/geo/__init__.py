"""Coordinates and shapes. No Django."""
