"""A study with its settings, the queries that are put to it, and the memory of their results."""
