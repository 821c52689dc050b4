"""Finds the two versions to compare: files, folders and git's revisions."""
