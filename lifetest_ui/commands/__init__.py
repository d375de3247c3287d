"""`lifetest fit` and `lifetest report`."""
