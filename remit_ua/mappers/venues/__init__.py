"""What a venue did, turned into reports and checked by replay of its published algorithm."""
