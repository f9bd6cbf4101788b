"""Holding a sender's whole book against what the regulator holds."""
