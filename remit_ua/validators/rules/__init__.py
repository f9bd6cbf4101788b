"""The Procedure's rules: a package for each annex, and in it a module for each subject.

A subject has the same name in every annex that has it: `kind`, `header`, `ids`, `parties`, `times` (of the deal or
event), `delivery` (its period and place), `series`, `quantity`, `price`, `options`, `standard_contract`. Every annex
has a `deadline`. What several annexes share is in `deals` and `operators`.
"""
