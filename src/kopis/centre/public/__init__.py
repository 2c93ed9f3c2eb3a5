"""What the public sees: the warnings in force, and subscribing."""
