"""Fire units: their stations, vehicles, radios and members, how each is alerted, and its status."""
