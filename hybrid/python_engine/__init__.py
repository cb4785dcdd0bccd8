"""The reference engine: it defines the behaviour, and is written to be read."""
