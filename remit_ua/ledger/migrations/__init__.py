"""The ledger's format versions, as Alembic migrations."""
