"""Records held against those before them: duplicates, the order of events, and versions."""
