"""Synthetic order histories of many kinds, whose truth is known: any number of further days can be drawn."""

import datetime

import numpy as np

import lrpsim

MONDAY = datetime.date(2024, 1, 1)
KINDS = ("independent", "level", "weekdays", "regions", "busy weeks", "heavy days", "delivery days", "occasional")
_WEEK = np.array([0.7, 0.8, 0.9, 1.1, 1.5])


class Business:
    """Customers on a square, who order on weekdays. Their own noise is log-normal, with 25% to 40% of their mean."""

    def __init__(self, kind: str, seed: int, customers: int = 40) -> None:
        self.kind, self.rng = kind, np.random.default_rng([seed, KINDS.index(kind)])
        self.points = self.rng.uniform(0, 100, (customers, 2))
        self.sites = self.rng.uniform(10, 90, (6, 2))
        self.means, self.noise = self.rng.uniform(8, 30, customers), self.rng.uniform(0.25, 0.4, customers)
        self.chances = self.rng.uniform(0.1, 1, customers)
        self.delivery_days = self.rng.permuted(np.tile([1, 1, 1, 0, 0], (customers, 1)), axis=1).T

    def _factor(self, sd: float | np.ndarray, *shape: int) -> np.ndarray:
        return np.exp(sd * self.rng.standard_normal(shape) - sd**2 / 2)

    def days(self, count: int) -> np.ndarray:
        """A row per day, from a Monday on."""
        n, weekday = len(self.means), np.arange(count) % 5
        match self.kind:
            case "independent":
                common = np.ones((count, 1))
            case "level":
                common = self._factor(0.15, count, 1)
            case "weekdays":
                common = _WEEK[weekday, None] * self._factor(0.05, count, 1)
            case "regions":
                common = self._factor(0.25, count, 4)[:, (self.points // 50 @ [1, 2]).astype(int)]
            case "busy weeks":
                common = self._factor(0.1, count, 1)[np.arange(count) // 5] * self._factor(0.1, count, 1)
            case "heavy days":
                common = np.where(self.rng.random((count, 1)) < 0.06, 1.6, 1) * self._factor(0.08, count, 1)
            case "delivery days":
                common = self.delivery_days[weekday] * 5 / 3
            case _:
                common = self.rng.random((count, n)) < self.chances * self._factor(0.2, count, 1)
                common = common * 1.6
        return (self.means * common * self._factor(self.noise, count, n)).round(1)

    def scenario(self, quantities: np.ndarray, **settings: object) -> lrpsim.Scenario:
        """With finite stock, so that a busy day loses sales."""
        customers = {"id": [f"C{k}" for k in range(len(self.means))], "x": self.points[:, 0], "y": self.points[:, 1]}
        depots = [
            {"id": f"D{k}", "x": x, "y": y, "capacity": round(share * self.means.sum()), "cost": 80 + 20 * size}
            for k, (x, y) in enumerate(self.sites)
            for size, share in enumerate((0.4, 0.55, 0.7, 0.9))
        ]
        rules = {"operations": {"stock": 1, "lost_sale_cost": 8}, "skip_without_order": self.kind == "occasional"}
        return lrpsim.load(
            customers, depots, orders=orders(quantities), capacity=120, vehicle_cost=15, **rules | settings
        )


def orders(quantities: np.ndarray, first_week: int = 0) -> dict[str, list]:
    """As a table, with five days a week."""
    dates = [str(MONDAY + datetime.timedelta(7 * (first_week + k // 5) + k % 5)) for k in range(len(quantities))]
    days, customers = np.nonzero(quantities)
    return {
        "date": [dates[day] for day in days],
        "customer": [f"C{customer}" for customer in customers],
        "quantity": quantities[days, customers].tolist(),
    }
