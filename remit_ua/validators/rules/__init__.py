"""The Procedure's rules, a package for each annex."""
