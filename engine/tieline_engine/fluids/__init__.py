"""From what a user knows about a fluid to the constants of an equation of state."""
