"""Ways to get files to the regulator and receipts back: a folder, or SFTP."""
