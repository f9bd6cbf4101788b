"""Proof that nothing is lost: verifying a ledger, backing it up, restoring it, and examining a workspace."""
