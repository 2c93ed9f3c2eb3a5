"""The departure order: on paper, and on a station's screen."""
