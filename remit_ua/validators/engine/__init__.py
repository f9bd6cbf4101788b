"""What every rule is built on: columns, cells, records and findings."""
