"""Do we pass? A requirement, its verdict, and what it would take to meet it."""
