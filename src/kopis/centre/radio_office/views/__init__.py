"""The radio officer's pages."""
