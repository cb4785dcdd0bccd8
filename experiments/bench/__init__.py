"""The benchmarks: `python -m experiments.bench`."""
