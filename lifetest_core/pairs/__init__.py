"""Items with two components that share a load: Freund's model, as extended by Srivastava."""
