"""Regions, districts and places: where a point is, and where a name is."""
