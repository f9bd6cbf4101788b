"""The rules of Annex 6, by subject."""
