"""The embedded genetic algorithm of Wang, Bi and Chen (2020), on DEAP."""
