"""The fire units' radio network: what is heard on it, and the tones sent."""
