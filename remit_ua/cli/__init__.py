"""The commands. Thin: the work is done in `flows`."""
