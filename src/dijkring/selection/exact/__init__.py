"""The exact search for the best set of options.

This is a multiple-choice knapsack problem (Kellerer, Pferschy and Pisinger 2004, chapter 11) with two
complications. A package of measures ties several rings together. And the total risk, E(N) + k·σ(N), is no
sum over the rings, though cost, E(N) and σ²(N) are. So it is solved as a shortest path problem with those
three resources, by label-setting dynamic programming (Irnich and Desaulniers 2005).

Start reading at `planner`, which takes these steps:

1. Build a graph in which each path is an allowed set of options.
   `decisions`      Options on the same rings become one decision, with a list of choices.
   `elimination`    The order of the rings, in stages, such that few packages are open at a time.
   `moments`        A ring's E(N) and σ²(N) for each combination of choices.
   `layers`         A layer of the graph for each stage.
2. Find the best paths.
   `graph`          The graph, and the label-setting algorithm. A label is a partial set of options.
   `lagrangian`     Lower bounds and first solutions, by Lagrangian relaxation of the budget.
   `beam`           One pass of label setting, with those bounds and a limited beam width.
   `search`         The cheapest or the safest set, by passes with ever wider beams.
   `frontier`       The Pareto front of risk against cost.
"""
