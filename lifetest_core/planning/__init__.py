"""Looking ahead: other cycles, the size of the next test, and demonstration tests."""
