"""A folder for each question. Each gives an `Answer`, which every output draws in its own way."""
