"""The commander's report on an incident (ZOZ), and each other unit's part (DZOZ)."""
