"""Texts to 112 under a flood, beside Kannel."""
