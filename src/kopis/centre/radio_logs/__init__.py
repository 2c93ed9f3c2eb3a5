"""The station protocol and the written operating log of the radio network."""
