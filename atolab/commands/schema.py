"""Write the JSON Schema of our YAML files, with which an editor completes keys and marks faults.

examples:
  atolab schema scenario > scenario.schema.json
  atolab schema --out schemas
"""

import argparse
import json
from pathlib import Path

from atolab.schema import KINDS, json_schema
from atolab.terminal import note, print_json


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "kind", metavar="KIND", nargs="?", choices=KINDS, help=f"{', '.join(KINDS)} (default: scenario)"
    )
    parser.add_argument("--out", metavar="FOLDER", type=Path, help="write KIND.schema.json there; without KIND, all")
    parser.add_argument("--json", action="store_true", help="accepted for scripts; a schema is always JSON")


def execute(args: argparse.Namespace) -> int:
    if args.out is None:
        print_json(json_schema(args.kind or "scenario"))
        return 0
    args.out.mkdir(parents=True, exist_ok=True)
    for kind in [args.kind] if args.kind else KINDS:
        path = args.out / f"{kind}.schema.json"
        path.write_text(json.dumps(json_schema(kind), indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
        note(f"Wrote {path}")
    return 0
