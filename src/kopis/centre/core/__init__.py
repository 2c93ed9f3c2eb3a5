"""Accounts, rights and territory; the journal, alarms and parameters; the data folder."""
