"""The fire units of Vysočina, who hear the centre's tones and answer with their own."""
