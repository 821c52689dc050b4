"""The methods behind `builtins/calculus.py`, imported only for a sheet that needs them."""
