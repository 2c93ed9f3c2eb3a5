"""Messages to and from people's phones and mailboxes, over modems, gateways and e-mail."""
