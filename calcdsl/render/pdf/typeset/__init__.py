"""Equations for the PDF: laid out from the MATH table of the font and painted onto the pages."""
