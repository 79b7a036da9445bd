"""An instance as the requests that make it."""
from collections.abc import Iterator
from typing import Any

from .connection import Json

ITEM_LISTS = ("sites", "nodes", "links")
BATCH = 5000

Change = tuple[str, Json]


def _batches(items: list[Any]) -> Iterator[list[Any]]:
    return (items[first:first + BATCH] for first in range(0, max(len(items), 1), BATCH))


def network_changes(network: Json) -> Iterator[Change]:
    for key in ITEM_LISTS:
        yield from (("network.add", {key: batch}) for batch in _batches(network.get(key, [])) if batch)


def forecast_changes(forecast: Json, replace: bool, first_level: int = 1, **scenario: Any) -> Iterator[Change]:
    levels = forecast.get("levels", [])
    for position, level in enumerate(levels, first_level):
        for index, batch in enumerate(_batches(level.get("demand", []))):
            method = "forecast.set" if replace and index == 0 else "forecast.add"
            yield method, {"level": position, **level, "demand": batch, **scenario}
    for future in forecast.get("scenarios", []):
        yield "forecast.add", {"scenario": future["name"], "probability": future["probability"]}
        yield from forecast_changes(future, replace, first_level + len(levels), scenario=future["name"])
