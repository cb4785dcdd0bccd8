"""Reproduces the paper and measures the engines."""
