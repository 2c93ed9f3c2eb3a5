"""Alerts in the Common Alerting Protocol 1.2: others' warnings in, and the centre's own out."""
