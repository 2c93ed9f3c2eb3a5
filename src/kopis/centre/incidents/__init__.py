"""The incident, its timeline and its units."""
