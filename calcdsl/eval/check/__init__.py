"""A sheet's tree to checked statements: names first, then dimensions and lints."""
