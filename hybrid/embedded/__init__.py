"""Rules written in Python. `hybrid.rules` is their public face."""
