"""The version of LifeTest."""

__version__ = "0.1.0"
