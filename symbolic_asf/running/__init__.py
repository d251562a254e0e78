"""How a job runs: budgets, progress, workers and atomic files. There is no mathematics here."""
