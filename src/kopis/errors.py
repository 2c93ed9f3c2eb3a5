"""The base of every error that is meant for a person to read."""


class KopisError(Exception):
    """Something was refused or can't be done. The message is one clear line that names the cause."""
