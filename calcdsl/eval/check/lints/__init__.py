"""Warnings that need no values: what is legal, but usually a slip."""
