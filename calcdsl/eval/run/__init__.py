"""A program to its verdicts: once, over tolerances and over cases."""
