"""XML, signatures, transports and receipts."""
