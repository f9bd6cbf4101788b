"""What needs a person: status, daily duties, alerts, data quality and metrics."""
