"""The administrator's pages, the second factor of a login, and the end of personal data."""
