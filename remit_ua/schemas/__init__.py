"""Fields, code lists, the nine layouts and the calendar."""
