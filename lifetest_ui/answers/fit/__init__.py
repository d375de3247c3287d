"""What the Fit page shows."""
