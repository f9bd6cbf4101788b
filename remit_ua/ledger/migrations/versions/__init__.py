"""A module for each format version, named `vNNNN_subject`. A released one is never changed."""
