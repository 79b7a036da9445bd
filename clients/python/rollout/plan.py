"""A schedule, joined to its instance."""
from dataclasses import dataclass
from typing import Any

from .connection import Json
from .instances import PLACE


def _coordinates(item: Json) -> tuple[float, float] | None:
    return (item["lon"], item["lat"]) if "lon" in item else (item["x"], item["y"]) if "x" in item else None


@dataclass(frozen=True, repr=False)
class Plan:
    schedule: Json
    instance: Json
    job: str
    stale: bool  # the session has changed since

    def __repr__(self) -> str:
        schedule = self.schedule
        if "value" not in schedule:
            return f"<Plan: {schedule['status']}: {schedule['message']}>"
        proof = "stale" if self.stale else "proven optimal" if schedule["status"] == "optimal" else f"within {schedule['gap']:.2%} of the best"
        return f"<Plan: {schedule['objective']} {schedule['value']:,.10g}, {proof}>"

    def _levels(self) -> list[Json]:
        if "value" not in self.schedule:
            raise LookupError(f"there is no plan: {self.schedule['message']}")
        own = [{**level, "scenario": future["name"]} for future in self.schedule.get("scenarios", []) for level in future["levels"]]
        return [*self.schedule["levels"], *own]

    def _places(self) -> dict[str, Json]:
        forecasts = [self.instance, *self.instance.get("scenarios", [])]
        places: dict[str, Json] = {}
        for item in [item for forecast in forecasts for level in forecast["levels"] for item in level["demand"]] + self.instance["network"].get("nodes", []):
            places.setdefault(item["id"], {}).update({key: item[key] for key in item if key in PLACE or key == "name"})
        return places

    def builds(self) -> list[Json]:
        """A row for each site or link, with its year."""
        network = self.instance["network"]
        items = self._places() | {item["id"]: item for key in ("links", "sites") for item in network.get(key, [])}
        return [{"id": build, "year": level["level"], **({"scenario": level["scenario"]} if "scenario" in level else {}),
                 "cost": 1 if build in items else None, **items.get(build, {})} for level in self._levels() for build in level["build"]]

    def years(self) -> list[Json]:
        """A row for each year."""
        return [{"year": level["level"], "builds": len(level["build"]),
                 **{key: value for key, value in level.items() if key != "level" and not isinstance(value, (list, dict))}} for level in self._levels()]

    def to_frame(self) -> Any:
        """The builds, for pandas."""
        import pandas
        return pandas.DataFrame(self.builds())

    def to_geoframe(self) -> Any:
        """The builds as points and lines, for GeoPandas. One whose place is unknown has no geometry."""
        import geopandas
        from shapely.geometry import LineString, Point
        builds, places = self.builds(), self._places()
        ends = [[places.get(build[end], {}) for end in ("from", "to")] if "from" in build else [build] for build in builds]
        paths = [list(map(_coordinates, path)) for path in ends]
        shapes = [None if None in path else LineString(path) if len(path) > 1 else Point(path[0]) for path in paths]
        return geopandas.GeoDataFrame(builds, geometry=shapes, crs=4326 if any("lon" in path[0] for path in ends) else None)
