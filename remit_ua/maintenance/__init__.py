"""Verifying a ledger, backing it up, restoring it, and examining a workspace."""
