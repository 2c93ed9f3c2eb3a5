"""Statistics: tables, charts and their export."""
