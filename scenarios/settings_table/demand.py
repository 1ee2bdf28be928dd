"""The settings of demand and of the order history."""

from scenarios.settings_table.setting import AMOUNT, FACTOR, Setting

DEMAND = (
    Setting(
        "demand",
        "The kind of every customer's demand: `deterministic`, `stochastic`, `fuzzy`, `poisson` or `hybrid`, "
        "which makes every second customer fuzzy and the others stochastic. "
        "Without it, each customer has the kind that the input gives.",
    ),
    Setting(
        "variability",
        "How much a stochastic or fuzzy demand varies from day to day. Its variance is this number times its mean.",
        AMOUNT,
    ),
    Setting("correlation", "How strongly the customers' demands rise and fall together, from 0 (independently) to 1."),
    Setting("growth", "Multiplies every demand. With 1.1, all customers order 10% more.", FACTOR),
    Setting(
        "variance_factor",
        "Multiplies the variance of every demand, and keeps its mean. Above 1, demand is less predictable.",
        FACTOR,
    ),
    Setting(
        "history_model",
        "How days are simulated from an order history. With `joint`, customers are busy on the same days as "
        "often as they were in the history. With `independent`, each customer's order is drawn separately.",
    ),
    Setting(
        "min_orders",
        "On how many days a customer must have ordered before its demand is drawn from its recorded orders. With "
        "fewer, its demand is an estimate: the one in the table of customers, if there is one.",
        "days",
    ),
    Setting(
        "history_days",
        "Which days without an order count as a demand of 0 for a customer. `recorded` counts the days on which "
        "anybody ordered, and `calendar` counts every day. Under both, a customer who is clearly new counts from "
        "its first order. `from_start` is `recorded` without that exception. `since_first` counts every customer "
        "from its first order, and `ordered` counts no day without an order.",
    ),
    Setting(
        "weekdays",
        "The weekdays to plan for, as in `Mon-Fri`. Only these days of the order history are used, and only the "
        "rows of a table that are marked for these days.",
    ),
    Setting(
        "default_delivery_days",
        "The weekdays on which a customer gets a delivery if its delivery days are blank or say daily. Write them as "
        "in `Mon-Fri`.",
    ),
    Setting("history_from", "The first day of the order history to use, as in `2026-03-01`."),
    Setting("history_to", "The last day of the order history to use, as in `2026-06-30`."),
    Setting("seed", "The seed of all random numbers. The same seed gives the same simulated days."),
)
