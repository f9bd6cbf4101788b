"""A trader's own book of contracts, read as an accountant writes it. It is a profile's `[book]` section."""
