"""The answers for readings that drift toward a limit."""
