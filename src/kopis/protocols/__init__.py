"""Bytes and samples to typed values and back. No I/O, no clock, no Django."""
