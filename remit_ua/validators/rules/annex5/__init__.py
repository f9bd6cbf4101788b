"""The rules of Annex 5."""
