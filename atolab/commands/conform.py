"""Run conformance cases modelled on SUBSET-151. Passing them is no certification.

example: atolab conform 'UC_01_1_10_*' --fault ignores-hold
"""

import argparse

from atolab.conformance import find_cases, run_case
from atolab.terminal import printable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("patterns", metavar="PATTERN", nargs="*", help="a glob over ids, a case file or a folder")
    parser.add_argument("--fault", metavar="NAME", help="give our agents this fault")
    parser.add_argument("--seed", metavar="N", type=int, help="draws the true train's errors (default: the case's)")
    parser.add_argument("--profile", choices=("b1", "ktcs"), help="the layout of SUBSET-126 (default: the case's)")


def execute(args: argparse.Namespace) -> int:
    failed = False
    for case in find_cases(args.patterns):
        result = run_case(case, seed=args.seed, profile=args.profile, fault=args.fault)
        failed |= result.verdict == "fail"
        print(result.id, result.verdict, result.reason)
        for check in result.failures:
            lines = [f"{check.label} ({check.role}): {check.says}", f"expected {check.expected}", f"saw {check.seen}"]
            print(*(f"  {printable(line[:400])}" for line in (*lines, *check.around)), sep="\n")
    return int(failed)
