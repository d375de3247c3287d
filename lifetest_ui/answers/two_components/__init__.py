"""What the Two components page shows."""
