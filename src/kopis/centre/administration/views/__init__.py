"""The pages of the administration, and those of one's own account."""
