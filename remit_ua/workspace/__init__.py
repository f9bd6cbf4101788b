"""A workspace: its folder, its settings and its reference data."""
