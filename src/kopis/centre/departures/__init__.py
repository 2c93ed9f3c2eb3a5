"""The departure order: on paper, on a station's screen, and on a member's phone."""
