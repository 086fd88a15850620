"""The compiled search over cover, routes and loads together."""
