"""python -m tests.htd.search [--rbc] [--histories N] [--first SEED] [--without RULE] [--lift ASSUMPTION]"""

import argparse
import sys
import time
from collections import Counter

from etcs_stub.trackside.htd.table import TABLE
from tests.htd.search.histories import draw, shrink
from tests.htd.search.machine_alone import MachineAlone
from tests.htd.search.whole_trackside import WholeTrackside
from tests.htd.search.world import ASSUMPTIONS


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rbc", action="store_true", help="let the real RBC and interlocking give the authorities")
    parser.add_argument("--histories", type=int, help="default: 100000, or 5000 with --rbc")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first history")
    parser.add_argument("--without", choices=[row.label for row in TABLE], help="switch a rule off")
    parser.add_argument("--lift", choices=ASSUMPTIONS, help="let unconnected vehicles break an assumption")
    args = parser.parse_args()
    kind, usual, unit = (WholeTrackside, 5000, "authorities") if args.rbc else (MachineAlone, 100_000, "VSS")
    table, fired, grants = [row for row in TABLE if row.label != args.without], Counter(), 0
    seeds = range(args.first, args.first + (args.histories or usual))
    for seed in seeds:
        world = kind(draw(seed), table, args.lift)
        if world.play():
            smallest = shrink(world.history, lambda history: kind(history, table, args.lift).play())
            print(f"Seed {seed}, shrunk: {kind(smallest, table, args.lift).play()}\n{smallest}")
            return 1
        fired.update(world.fired)
        grants += world.grants
    print(f"No hazard in {len(seeds)} histories, with {grants} {unit} given in full supervision.")
    print("Histories in which each rule fired:", ", ".join(f"{row.label} {fired[row.label]}" for row in TABLE))
    print(f"{time.process_time():.0f} s of processor time")
    return 0


if __name__ == "__main__":
    sys.exit(main())
