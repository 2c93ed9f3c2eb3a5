"""The radio officer's records: permits, training, checks, inspections and interference."""
