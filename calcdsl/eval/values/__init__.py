"""Terms to numbers, in SI and float64, for one case or for many."""
