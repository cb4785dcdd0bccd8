"""The adaptive engines: compiler, runtimes and search."""
