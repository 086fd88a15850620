"""The route core: the times, loads and cost of a route, which every method asks for."""
