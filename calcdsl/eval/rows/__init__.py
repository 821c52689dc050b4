"""Which row each element of a list belongs to, and the warnings of lists that are paired out of step."""
