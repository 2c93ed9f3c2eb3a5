"""Exercises: a scenario plays the outside world, and the trainee is timed against its goals."""
