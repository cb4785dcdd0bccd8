"""What generated C runs on, and its build cache."""
