"""What the desk, the API and the command line share: who may see and do what, the lists, and the decisions."""
