"""A map made from OpenStreetMap data: its tiles, its names and its roads, in one SQLite file."""
