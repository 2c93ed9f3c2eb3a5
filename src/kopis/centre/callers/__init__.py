"""Who and where: contacts, their location, the register, the phone list and the blacklists."""
