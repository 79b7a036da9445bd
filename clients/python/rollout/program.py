"""Runs `rollout`, which reads planners' files and writes their reports, so that no format is implemented twice."""
import csv
import json
import logging
import os
import re
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .connection import RolloutError
from .instances import Table, is_given

# A file as `rollout` reads it, a frame, or a list of dicts.
Source = str | os.PathLike[str] | Table

EXIT_BAD_INPUT = 2
EXITS_WITH_RESULT = (0, 3, 4)
WORTH_A_WARNING = re.compile(r"warning|not used|left out|; [1-9].* ignored|no effect")

log = logging.getLogger("rollout")


def find_program() -> str | None:
    """$ROLLOUT, or the one beside $ROLLOUTD, or the one on the PATH."""
    folder = os.path.dirname(os.environ.get("ROLLOUTD", ""))
    beside = folder and os.path.join(folder, "rollout")
    return next(filter(None, (shutil.which(name) for name in (os.environ.get("ROLLOUT"), beside, "rollout") if name)), None)


def _is_table(value: Any) -> bool:
    return hasattr(value, "to_dict") or (isinstance(value, list) and any(isinstance(row, Mapping) for row in value))


def _write_table(table: Table, stem: Path) -> Path:
    stem.parent.mkdir()
    if hasattr(type(table), "crs"):
        path = stem.with_suffix(".geojson")
        if not table.crs:
            raise ValueError(f"{stem.name}: the frame has no coordinate system; give it one with set_crs()")
        path.write_text(table.to_crs(4326).to_json(drop_id=True, default=str))
        return path
    path = stem.with_suffix(".csv")
    if hasattr(table, "to_dict"):
        table.to_csv(path, index=any(name and name not in table.columns for name in table.index.names))
        return path
    with path.open("w", newline="", encoding="utf-8") as out:
        writer = csv.DictWriter(out, list(dict.fromkeys(header for row in table for header in row)))
        writer.writeheader()
        writer.writerows({header: value for header, value in row.items() if is_given(value)} for row in table)
    return path


class _Words:
    """Turns Python's values into a command's words. Tables become files in `folder`."""

    def __init__(self, folder: str):
        self.folder, self.tables = Path(folder), 0

    def of_value(self, value: Any, name: str) -> str:
        if _is_table(value):
            self.tables += 1
            return str(_write_table(value, self.folder / str(self.tables) / name))
        return ",".join(map(str, value)) if isinstance(value, tuple) else str(value)

    def of_option(self, key: str, value: Any) -> list[str]:
        flag = "--" + key.replace("_", "-")
        if value is None or isinstance(value, bool):
            return [flag] if value else []
        values = ([f"{name}={self.of_value(own, key)}" for name, own in value.items()] if isinstance(value, Mapping)
                  else value if isinstance(value, list) and not _is_table(value) else [value])
        return [f"{flag}={self.of_value(own, key)}" for own in values]


@dataclass(frozen=True)
class Program:
    """With what it needs to reach a server, if any."""
    address: str | None = None
    token: str | None = None
    tls: bool = False
    ca_file: str | None = None

    def run(self, operands: Iterable[Any], options: Mapping[str, Any]) -> str:
        """Returns what it prints. An option such as cost_per_metre=45 is --cost-per-metre 45."""
        program = find_program()
        if not program:
            raise FileNotFoundError("rollout is not on the PATH; install Rollout, or set $ROLLOUT")
        options = {**options, "server": self.address, "tls": self.tls, "ca_file": self.ca_file}
        with tempfile.TemporaryDirectory(prefix="rollout-") as folder:
            words = _Words(folder)
            command, *rest = (words.of_value(operand, "table") for operand in operands)
            flags = [word for key, value in options.items() for word in words.of_option(key, value)]
            done = subprocess.run([program, command, *flags, "--", *rest], capture_output=True, text=True, errors="replace",
                                  stdin=subprocess.DEVNULL, env={**os.environ, "ROLLOUT_TOKEN": self.token or ""})
            notes = re.sub(re.escape(folder) + r"/\d+/", "", done.stderr).splitlines()
        if done.returncode not in EXITS_WITH_RESULT:
            message = (notes or [f"it ended with status {done.returncode}"])[-1].removeprefix("rollout: ")
            raise RolloutError({"message": message, "data": {"kind": "invalid_input" if done.returncode == EXIT_BAD_INPUT else "internal"}})
        for note in notes:
            log.info("%s", note)
            if WORTH_A_WARNING.search(note):
                warnings.warn(note, stacklevel=3)
        return done.stdout

    def ask(self, operands: Iterable[Any], options: Mapping[str, Any]) -> Any:
        return json.loads(self.run(operands, {**options, "format": "json"}))
