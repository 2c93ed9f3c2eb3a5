"""Rules that turn a message or a contact's closing into an incident."""
