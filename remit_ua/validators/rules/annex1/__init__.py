"""The rules of Annex 1, by subject."""
