"""Texts to 112: the links to the operators, and the conversations."""
