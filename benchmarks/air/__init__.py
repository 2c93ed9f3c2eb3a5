"""POCSAG and selective calling against multimon-ng, on the same seeded audio."""
