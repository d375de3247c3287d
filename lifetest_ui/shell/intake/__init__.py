"""Getting a table in: upload, paste or type, with questions and corrections."""
