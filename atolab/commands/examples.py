"""Copy the example files that the manual and each command's --help use. A file that is already there is kept.

example: atolab examples
"""

import argparse
from pathlib import Path

import atolab
from atolab.terminal import note, print_json, printable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", type=Path, nargs="?", default="examples", help="default: examples")
    parser.add_argument("--json", action="store_true", help="print the files `copied`, `unchanged` and `differing`")


def execute(args: argparse.Namespace) -> int:
    copied, unchanged, differing = [], [], []
    for name, content in _bundled().items():
        target = args.folder / name
        if _create(target, content):
            copied.append(str(target))
        elif target.is_file() and target.read_bytes() == content:
            unchanged.append(str(target))
        else:
            differing.append(str(target))
            note(f"Kept your {target}, which differs from the example")
    if args.json:
        print_json({"copied": copied, "unchanged": unchanged, "differing": differing})
    else:
        kept = len(unchanged) + len(differing)
        print(printable(f"Copied {len(copied)} files to {args.folder}" + (f"; {kept} were there" if kept else "")))
    return 0


def _bundled() -> dict[Path, bytes]:
    """A wheel has the folder inside the package, and a checkout beside it."""
    package = Path(atolab.__file__).parent
    folder = package / "examples" if (package / "examples").is_dir() else package.parent / "examples"
    files = (path for path in sorted(folder.rglob("*")) if path.is_file() and path.suffix != ".pyc")
    return {path.relative_to(folder): path.read_bytes() for path in files}


def _create(path: Path, content: bytes) -> bool:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        return False
    return True
