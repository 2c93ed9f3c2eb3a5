"""The pages of type approval."""
