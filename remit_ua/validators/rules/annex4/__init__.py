"""The rules of Annex 4, by subject."""
