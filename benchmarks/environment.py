"""Steps a second of the Gymnasium environment, on one core and 40 customers.

python benchmarks/environment.py [STEPS]
"""

import sys
import time

import lrpsim
from lrpsim.jobs.learning.environment import DayEnv

CASES = {
    "uncertain demand": {},
    "with traffic and breakdowns": {
        "operations": {"travel_variation": 0.2, "breakdown_probability": 0.05, "repair_time": 30, "horizon": 200}
    },
}


def steps_a_second(env: DayEnv, steps: int) -> float:
    """Follow the plan for so many steps. The time includes every reset."""
    _, info = env.reset(seed=0)
    began = time.process_time()
    for _ in range(steps):
        _, _, is_over, _, info = env.step(info["planned_action"])
        if is_over:
            _, info = env.reset()
    return steps / (time.process_time() - began)


def main(steps: int = 100_000) -> None:
    plain = lrpsim.generate(40, 4, demand="stochastic", variability=2)
    design = lrpsim.solve(plain, iterations=200, replications=100, workers=1).design
    print("| scenario | actions | steps a second |\n|---|---|---|")
    for name, settings in CASES.items():
        for actions in ("restock", "all"):
            env = lrpsim.make_env(lrpsim.load(plain, **settings), design, actions=actions)
            steps_a_second(env, 100)  # loads the compiled code
            print(f"| {name} | `{actions}` | {steps_a_second(env, steps):,.0f} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
