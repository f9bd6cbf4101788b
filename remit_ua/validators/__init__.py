"""Records in, findings out. No I/O."""
