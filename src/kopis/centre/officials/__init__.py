"""Officials who are told of incidents, and acknowledge it."""
