"""What the Exact tests page shows."""
