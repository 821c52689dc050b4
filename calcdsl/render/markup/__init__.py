"""The document as HTML markup, from which both the HTML file and the pages of the PDF are made."""
