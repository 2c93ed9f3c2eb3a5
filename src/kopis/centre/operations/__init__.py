"""Running a centre: its nodes, the probe, metrics, backups and the doctor."""
