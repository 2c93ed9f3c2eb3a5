"""PostgreSQL, as several nodes share it. Imported only where `database_url` is set."""
