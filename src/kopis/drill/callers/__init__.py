"""The operators' trunk: callers who speak, cars that call by themselves, and whoever the centre rings."""
