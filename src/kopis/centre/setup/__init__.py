"""A small centre's way from nothing to a test alarm."""
