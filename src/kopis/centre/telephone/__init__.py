"""The centre's own telephone: calls over SIP, their sound and their text, and apps' chats."""
