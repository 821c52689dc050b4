"""For reviewers: what changed in meaning between two versions, and where a value comes from."""
