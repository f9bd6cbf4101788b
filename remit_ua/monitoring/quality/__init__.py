"""The quality review: what no single record shows."""
