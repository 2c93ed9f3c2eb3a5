"""Residents who have subscribed, and what is sent to them and to a town's loudspeakers."""
