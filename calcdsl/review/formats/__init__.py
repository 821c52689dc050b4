"""A comparison for a terminal, or as Markdown, JSON or HTML."""
