"""The rules of Annex 2, by subject."""
