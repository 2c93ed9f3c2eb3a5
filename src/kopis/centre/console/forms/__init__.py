"""What the dispatcher types."""
