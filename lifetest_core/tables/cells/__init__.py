"""What a cell, a header or a column means. Every stage uses these."""
