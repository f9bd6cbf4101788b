"""The rules of Annex 7, by subject."""
