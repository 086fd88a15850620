"""General routing solvers, set up for lockers as well as we know how. See docs/benchmarks.md."""
