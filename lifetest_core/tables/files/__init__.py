"""Stage 1: from a path, bytes, text or a DataFrame to a sheet of text cells."""
