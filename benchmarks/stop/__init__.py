"""How soon STOP is on the air while the centre does its longest work."""
