"""Everything that makes or judges a design."""
