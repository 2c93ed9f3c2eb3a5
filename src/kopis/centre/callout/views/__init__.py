"""The units on an incident's page, on the board, and on their own pages."""
