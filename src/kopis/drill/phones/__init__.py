"""Mobile phones, and all that stands between them and the centre."""
