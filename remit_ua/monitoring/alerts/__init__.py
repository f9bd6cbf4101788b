"""Alerts: what needs a person, told once."""
