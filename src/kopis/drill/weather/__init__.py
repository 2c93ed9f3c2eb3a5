"""The weather service, whose bulletin the centre polls."""
