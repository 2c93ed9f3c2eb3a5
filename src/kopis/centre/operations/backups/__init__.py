"""A backup is one ZIP file that either database can be restored from. Models are imported late here."""
