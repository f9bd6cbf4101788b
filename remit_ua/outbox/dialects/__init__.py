"""The wire format: how records become XML files, what those are called, and how receipts are read."""
