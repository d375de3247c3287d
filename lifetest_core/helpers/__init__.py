"""What the dashboard uses beyond the public API. It is open to any program, but may change between releases."""
