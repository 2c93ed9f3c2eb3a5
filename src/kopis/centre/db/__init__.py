"""The database as a node uses it: its backends, its threads, ranked locks, topics and the clock."""
