"""Stage 3: whether the model suits the data, and how it compares with other models."""
