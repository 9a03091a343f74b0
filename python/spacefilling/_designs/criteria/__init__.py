"""Numbers that judge a design."""
