"""The one list of what needs a person. `status`, the desk's first page, the metrics and the alerts all draw on it."""
