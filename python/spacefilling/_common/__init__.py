"""What every layer shares: checks, frames, progress, the base of results and stored state."""
