"""Mobile phones, and the operators that carry their texts."""
