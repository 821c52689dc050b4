"""Where a value comes from, and what depends on it."""
