"""Recomputes a report from the sources inside it, and compares its pages with the outcome."""
