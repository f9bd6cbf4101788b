"""The rules of chapter 3, by subject."""
