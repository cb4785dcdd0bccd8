"""The public Store, the interface that an engine fills, and explanations."""
