"""The rules of Annex 8, by subject."""
