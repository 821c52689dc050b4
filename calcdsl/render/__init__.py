"""An outcome to a document (`compose`), and the document to each output format (`html`, `pdf`)."""
