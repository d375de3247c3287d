"""What the Forecast page shows."""
