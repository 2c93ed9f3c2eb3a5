"""What every other app stands on: accounts, the journal, the outbox, deadlines, alarms and live updates."""
