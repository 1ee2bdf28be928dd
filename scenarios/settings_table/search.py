"""The settings of the section `search`."""

from scenarios.settings_table.setting import FACTOR, SHARE, Setting

SEARCH = (
    Setting(
        "search.method",
        "The search method. `ils` (iterated local search) suits every problem, `paper` is the algorithm of "
        "Tordecilla et al. 2021, and `exact` tries every design of a very small problem.",
    ),
    Setting(
        "search.time_limit",
        "How long to search. Compiling and the final simulations take extra time. The default is 1 s for every 8 "
        "customers, but at least 3 s and at most 120 s. For `exact` it is 120 s.",
        "seconds",
    ),
    Setting(
        "search.iterations",
        "Stops the search after this many iterations, so that a run can be repeated exactly. One iteration is "
        "100 moves of `ils`, or one perturbation of `paper`. The iterations of all workers are added up.",
    ),
    Setting("search.elite", "How many of the best designs are kept and reported."),
    Setting(
        "search.risk_weight",
        "How much the most expensive days matter, from 0 to 1. The search minimises (1 − weight) × the average "
        "cost + weight × the average cost of the most expensive days (the CVaR).",
        SHARE,
    ),
    Setting(
        "search.risk_level",
        "Which days count as the most expensive ones for the CVaR. With 0.95, they are the most expensive 5% of days.",
        SHARE,
    ),
)

PAPER_SEARCH = (
    Setting("search.paper.perturbations", "How many rounds of local search each promising design gets in stage 2."),
    Setting(
        "search.paper.routing_tries",
        "How many times the randomised savings heuristic builds routes. The best result is kept.",
    ),
    Setting(
        "search.paper.allocation_bias",
        "How strongly the paper's method prefers the best choice when it allocates customers to depots. Give a "
        "lowest and a highest value, between which it draws the paper's β₁. Higher values mean less randomness.",
    ),
    Setting(
        "search.paper.routing_bias",
        "How strongly the paper's method prefers the largest saving when it joins two routes. Give a lowest "
        "and a highest value, between which it draws the paper's β₂. Higher values mean less randomness.",
    ),
    Setting("search.paper.short_replications", "How many days are simulated to judge a design in stage 2.", "days"),
    Setting(
        "search.paper.long_replications", "How many days are simulated to rank the best designs in stage 3.", "days"
    ),
    Setting(
        "search.paper.max_safety_stock",
        "The largest safety stock that is tried. The search goes up to it in steps of 1%.",
        SHARE,
    ),
    Setting(
        "search.paper.depot_sets",
        "How many random sets of depots are tried for each number of depots. The paper gives no value.",
    ),
    Setting("search.paper.promising", "How many designs go on from stage 1 to stage 2. The paper gives no value."),
    Setting(
        "search.paper.exchange_share",
        "The smallest and the largest share of customers that one perturbation moves to other depots (k in the "
        "paper). The paper gives no value.",
        SHARE,
    ),
    Setting(
        "search.paper.exchange_growth",
        "Multiplies that share of customers, k, after each rejected design. The paper gives no value.",
        FACTOR,
    ),
    Setting(
        "search.paper.temperature",
        "The starting temperature, which sets how readily a more expensive design is accepted. The paper gives "
        "no value.",
        "share of the cost",
    ),
    Setting("search.paper.cooling", "Multiplies the temperature after each round. The paper gives no value.", FACTOR),
)
