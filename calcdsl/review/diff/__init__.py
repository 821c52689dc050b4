"""Two outcomes to the findings of their comparison."""
