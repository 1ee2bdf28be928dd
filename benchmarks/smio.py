"""The SMIO–Hexaly challenge, against one team's submitted solutions. Usage: python benchmarks/smio.py [SECONDS]"""

import sys

from common import instance, price, search
from public import reference

if __name__ == "__main__":
    for row in reference("smio.csv"):
        scenario = instance(row["file"])
        cost = price(scenario, search(scenario, float(sys.argv[1]) if len(sys.argv) > 1 else 60))
        print(f"{row['file']:20} {cost:10.2f} {100 * (cost / float(row['cost']) - 1):+.3f}%", flush=True)
