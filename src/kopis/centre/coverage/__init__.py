"""Planning the sirens of the register: who hears them, and whether their batteries and types will do."""
