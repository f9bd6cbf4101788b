"""What Annexes 1, 2 and 5 have in common. The annexes' own packages declare it for their fields."""
