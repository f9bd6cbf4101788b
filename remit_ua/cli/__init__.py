"""The commands. Thin: the work is done in the rooms below."""
