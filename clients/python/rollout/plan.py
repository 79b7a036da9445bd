"""A schedule, joined to its instance."""
import json
import os
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .connection import Json
from .instances import PLACE
from .program import Program

if TYPE_CHECKING:
    from .session import Session


def _coordinates(item: Json) -> tuple[float, float] | None:
    return (item["lon"], item["lat"]) if "lon" in item else (item["x"], item["y"]) if "x" in item else None


@dataclass(frozen=True, repr=False)
class Plan:
    schedule: Json
    instance: Json
    job: str
    stale: bool  # the session has changed since
    session: "Session | None" = field(default=None, compare=False)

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

    def save(self, *paths: str | os.PathLike[str], **options: Any) -> None:
        """As a page, a workbook, GIS files or the like, by each path's ending. The options are such as title and currency."""
        options = {**options, "output": list(paths)}
        if self.session and self.session.server.is_open:
            self.session.server.program.run(["session", "show", self.session.id, self.job], options)
            return
        with tempfile.TemporaryDirectory(prefix="rollout-") as folder:
            Program().run(["show", *self._write_json(folder)], options)

    def explain(self, *points: str) -> list[Json]:
        """Why these, or all that are left out, are so, and what adding each would cost."""
        with tempfile.TemporaryDirectory(prefix="rollout-") as folder:
            reasons: list[Json] = Program().ask(["explain", *self._write_json(folder), *points], {})["left_out"]
        return reasons

    def _write_json(self, folder: str) -> list[Path]:
        paths = [Path(folder, "instance.json"), Path(folder, "schedule.json")]
        for path, content in zip(paths, (self.instance, self.schedule)):
            path.write_text(json.dumps(content))
        return paths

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
