"""Methods that make a plan from nothing."""
