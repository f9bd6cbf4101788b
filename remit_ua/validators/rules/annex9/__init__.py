"""The rules of Annex 9, by subject."""
