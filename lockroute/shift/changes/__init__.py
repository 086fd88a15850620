"""What greedy, savings, petal and tabu share: priced routes, changes to them, and the best one."""
