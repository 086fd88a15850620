"""The order in which to visit a set of sites: two engines, their cache, and opening hours."""
