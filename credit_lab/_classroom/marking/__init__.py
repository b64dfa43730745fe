"""How any answer is marked. What each lesson asks is declared in `credit_lab.exercises`."""
