"""A region's radio network: its masters, its keys, and the questions that go over it."""
