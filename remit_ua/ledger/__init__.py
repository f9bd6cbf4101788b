"""What was taken, its state, and the audit trail."""
