"""What tells whether the centre works: its health, alarms and links, and the journal."""
