"""Prefect: the flows, their tasks and deployments, and the service that runs them."""
