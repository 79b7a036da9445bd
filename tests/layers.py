"""Fails on an include that goes upward. The layers are those that docs/architecture.md shows.

Usage: layers.py [ROOT]
"""
import re
import sys
from pathlib import Path, PurePosixPath

SEARCHED = ["lib", "lib/include", "proto", "daemon", "clients"]


def read_layers(root):
    """For each folder, those that it may include."""
    allowed = {}
    for line in re.search(r"```layers\n(.*?)```", (root / "docs/architecture.md").read_text(), re.S)[1].splitlines():
        top, *names = line.replace("<", " ").split()
        below = set()
        for name in names:
            if name.startswith("/"):
                below |= allowed[name[1:]]
                continue
            folders = {str(path.relative_to(root)) for path in root.glob(f"{top}/{name}")} if "*" in name else {str(PurePosixPath(top, name))}
            allowed.update({folder: below | {folder} for folder in folders})
            below |= folders
    return allowed


def faults(root):
    allowed = read_layers(root)
    for path in sorted(path for top in ("lib", "proto", "daemon", "clients") for path in (root / top).rglob("*.[ch]")):
        source = path.relative_to(root)
        folder = str(source.parent)
        if folder == "clients/examples":
            continue
        if folder not in allowed:
            yield f"{source}: its folder is in no layer"
            continue
        for number, line in enumerate(path.read_text().splitlines(), 1):
            for name in re.findall(r'^\s*#\s*include\s*["<](.*?)[">]', line):
                found = next((base / name for base in [path.parent, *(root / top for top in SEARCHED)] if (base / name).is_file()), None)
                if found and str(found.resolve().parent.relative_to(root)) not in allowed[folder]:
                    yield f"{source}:{number}: {name} is not below {folder}"


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1] if len(sys.argv) > 1 else Path(__file__).parents[1]).resolve())) or None)
