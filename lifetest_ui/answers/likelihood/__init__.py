"""What the Likelihood page shows."""
