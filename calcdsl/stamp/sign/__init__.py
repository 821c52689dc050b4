"""Making and checking signatures."""
