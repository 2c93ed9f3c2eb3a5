"""The danger zone of an incident, and the checklist for evacuating it."""
