"""Slides: what one says, where each piece stands, and the review that is made of them."""
