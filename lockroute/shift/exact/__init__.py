"""Lower bounds on the cost of a shift, and the method that closes the gap to them."""
