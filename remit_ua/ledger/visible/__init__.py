"""The questions that are asked for a viewer. Each takes a `Scope`, and is narrowed to it by `scope.py` alone."""
