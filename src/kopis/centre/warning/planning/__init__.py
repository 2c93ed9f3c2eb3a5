"""From a request to what goes on the air. Nothing here writes."""
