"""What a life test recorded, how it was censored, and which condition held at each age."""
