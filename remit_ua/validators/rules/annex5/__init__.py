"""The rules of Annex 5, by subject."""
