"""What clients are told by e-mail: counts of their own records, and a link."""
