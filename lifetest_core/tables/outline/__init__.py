"""Stage 2: where the table lies on the sheet, which row is its header, and which rows hold data."""
