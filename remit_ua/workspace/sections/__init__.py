"""Sections of the settings. Those of the format, signing and delivery stand beside their code, in `outbox`."""
