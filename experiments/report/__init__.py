"""What `compare --out` writes."""
