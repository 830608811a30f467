"""python -m tests.htd.search [--histories N] [--first SEED] [--without RULE] [--lift ASSUMPTION]"""

import argparse
import sys
import time
from collections import Counter

from etcs_stub.trackside.htd.table import TABLE
from tests.htd.search.histories import draw, shrink
from tests.htd.search.world import ASSUMPTIONS, World


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--histories", type=int, default=100_000)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first history")
    parser.add_argument("--without", choices=[row.label for row in TABLE], help="switch a rule off")
    parser.add_argument("--lift", choices=ASSUMPTIONS, help="let unconnected vehicles break an assumption")
    args = parser.parse_args()
    table, fired, grants = [row for row in TABLE if row.label != args.without], Counter(), 0
    for seed in range(args.first, args.first + args.histories):
        world = World(draw(seed), table, args.lift)
        if world.play():
            smallest = shrink(world.history, lambda history: World(history, table, args.lift).play())
            print(f"Seed {seed}, shrunk: {World(smallest, table, args.lift).play()}\n{smallest}")
            return 1
        fired.update({change.rule for change in world.machine.changes})
        grants += world.grants
    print(f"No hazard in {args.histories} histories, with {grants} VSS given in full supervision.")
    print("Histories in which each rule fired:", ", ".join(f"{row.label} {fired[row.label]}" for row in TABLE))
    print(f"{time.process_time():.0f} s of processor time")
    return 0


if __name__ == "__main__":
    sys.exit(main())
