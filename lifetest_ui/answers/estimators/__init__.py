"""What the Estimators page shows."""
