"""Public warning by sirens."""
