"""Equal names under contagion and decay, solved on a grid.

Read `states`, then `recursion`. `thresholds` and `factor_rule` bring in the copula. `problem`
puts them together on one grid, and `refinement` finds how fine the grid must be.
"""
