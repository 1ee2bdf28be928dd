"""A proven lower bound on the deterministic problem, by branch-cut-and-price.

| module | its job |
|---|---|
| `relaxation` | relaxes the scenario to a capacitated location routing problem |
| `tree` | runs the best-first search, with column generation and cuts at each node. Start here |
| `master`, `rows` | the restricted master problem, a set partitioning LP over routes, and its constraints |
| `labelling` | the pricing problem: routes of negative reduced cost |
| `separation` | finds violated cuts |
| `branching` | splits a node whose solution is fractional |
| `claims` | says what the bound means for the original scenario |
"""
