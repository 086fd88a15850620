"""What every problem shares: plans, results, budgets, errors, solvers and the runner."""
