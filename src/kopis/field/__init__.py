"""What runs at the siren. No Django."""
