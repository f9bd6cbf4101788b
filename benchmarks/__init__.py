"""The workload, the peers and the harness of `make bench`."""
