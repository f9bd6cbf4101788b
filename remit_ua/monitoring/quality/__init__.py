"""The quality watch: what no single record shows."""
