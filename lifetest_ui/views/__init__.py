"""What each page says, as sentences, tables and charts computed from the study alone."""
