"""From regions down to addresses: where a point is, where a name is, and where people live."""
