"""The steps from file to receipt, as plain functions: check, ingest, pack, sign, deliver, collect."""
