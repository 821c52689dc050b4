"""A report as a PDF that holds its sources, its results and the record of its pages."""
