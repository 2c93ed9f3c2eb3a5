"""The operations centre: a Django project."""
