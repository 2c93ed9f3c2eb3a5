"""Settings, URLs, the API root, and the node that runs it all."""
