"""Prefect over the steps: one pass as a flow, and the service that runs them on a schedule."""
