"""Program -> plan -> Python or C source."""
