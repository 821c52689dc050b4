"""The operators and the built-in functions: a module for each family, and one declaration for each."""
