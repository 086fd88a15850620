"""Ruin and recreate over lockers, with incremental loading, under simulated annealing."""
