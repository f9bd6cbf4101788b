"""What the operators' annexes (3, 4 and 6 to 9) share. Each calls these functions to declare the rules as its own."""
