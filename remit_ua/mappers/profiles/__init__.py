"""Mapping profiles: short TOML files that turn any export into an annex."""
