"""What a sheet means: types, terms and statements. Every later stage reads these, and not the text."""
