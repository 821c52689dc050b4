"""What a report must say, worked out from its recomputed outcome, whichever release gave it its look."""
