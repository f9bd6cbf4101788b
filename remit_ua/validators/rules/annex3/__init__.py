"""The rules of Annex 3, by subject."""
