"""Keeps degrees from being read as radians, and turning speeds from being off by 2π."""
