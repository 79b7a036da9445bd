"""A project on a server: its forecast, settings, plans and closed years."""
import os
import warnings
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Literal

from .changes import forecast_changes
from .connection import Json, RolloutError
from .instances import DEMAND_KEYS, PLACE, forecast_of, items_of
from .plan import Plan
from .program import Source, find_program

if TYPE_CHECKING:
    from .server import Server

# An id, a name, or polygons in a file or a frame.
What = str | int | Source


class Session:
    """Each change returns the new revision, and with `if_revision` is refused as a "conflict" if that is not the current one."""

    def __init__(self, server: "Server", session: str):
        self.server, self.id = server, session

    def call(self, method: str, **params: Any) -> Any:
        """Any method that takes a session, as in call("forecast.remove", level=2031)."""
        return self.server.call(method, session=self.id, **params)

    def _change(self, action: str, operands: Iterable[Any], options: Json) -> int:
        try:
            self.server.program.run(["session", action, self.id, *operands], options)
        except RolloutError as error:
            if options.get("if_revision") not in (None, self.revision):
                error.kind = "conflict"
            raise
        return self.revision

    @property
    def revision(self) -> int:
        return int(self.call("session.get")["revision"])

    def instance(self) -> Json:
        instance: Json = self.call("session.get", instance=True)["instance"]
        return instance

    def history(self) -> list[Json]:
        changes: list[Json] = []
        while page := self.call("session.history", after=changes[-1]["revision"] if changes else None)["changes"]:
            changes += page
        return changes

    def settings(self) -> dict[str, list[str]]:
        """The options that it keeps, each with its values as they were typed."""
        options = self.call("session.get").get("settings", {}).get("project", {}).get("options", {})
        return {name.replace("-", "_"): values for name, values in options.items()}

    def change_settings(self, *, unset: Iterable[str] = (), if_revision: int | None = None, **options: Any) -> int:
        """The options are those of Server.open_fibre() and open_towers()."""
        return self._change("settings", [], {**options, "unset": [name.replace("_", "-") for name in unset], "if_revision": if_revision})

    def add(self, demand: Source, *, replace: bool = False, columns: dict[str, str] | None = None, if_revision: int | None = None,
            **options: Any) -> int:
        """It gets the session's prices, drops and coverage. With `replace`, each year in it replaces that year's demand."""
        options = {**options, "replace": replace, "if_revision": if_revision}
        if isinstance(demand, (str, os.PathLike)):
            return self._change("add", [demand], {**options, "column": columns})
        summary, rows = self.call("session.get"), items_of(demand, "demand", DEMAND_KEYS, columns or {})
        project = summary.get("settings", {}).get("project", {})
        needs_drops = summary["links"] > 0 and summary["problem"] != "r-domination" and any(PLACE & row.keys() for row in rows)
        if len(options) > 2 or project.get("kind") or project.get("options") or (needs_drops and self._has_unjoined(rows)):
            if rows and (find_program() or len(options) > 2):
                return self._change("add", [rows], options)
            warnings.warn("rollout is not installed here, so the demand is added without the session's prices and drops", stacklevel=2)
        forecast = forecast_of(rows, {}, needs_years=len(summary["levels"]) > 1)
        known = {level["level"]: level for level in summary["levels"]}
        for level in forecast["levels"]:
            level.update({key: value for key, value in known.get(level["level"], {}).items() if key != "demand_count"})
        return int(self.server.commit(list(forecast_changes(forecast, replace)), session=self.id, if_revision=if_revision)["revision"])

    def _has_unjoined(self, rows: list[Json]) -> bool:
        ends = {link[end] for link in self.instance()["network"]["links"] for end in ("from", "to")}
        return any(row["id"] not in ends for row in rows)

    def set(self, edits: Source, *, if_revision: int | None = None, **options: Any) -> int:
        """A table whose rows have an id, a name or a polygon, and the columns that change."""
        return self._change("set", [edits], {**options, "if_revision": if_revision})

    def forbid(self, *builds: What, if_revision: int | None = None) -> int:
        return self._change("forbid", builds, {"if_revision": if_revision})

    def commit(self, year: int, *builds: What, if_revision: int | None = None) -> int:
        return self._change("commit", [year, *builds], {"if_revision": if_revision})

    def reprice(self, amount: float, *builds: What, per_metre: bool = False, if_revision: int | None = None) -> int:
        return self._change("reprice", [f"{amount:f}{'/m' if per_metre else ''}", *builds], {"if_revision": if_revision})

    def require(self, *points: What, if_revision: int | None = None) -> int:
        return self._change("require", points, {"if_revision": if_revision})

    def drop(self, *points: What, if_revision: int | None = None) -> int:
        return self._change("drop", points, {"if_revision": if_revision})

    def undo(self, *, if_revision: int | None = None) -> int:
        """Takes back the last of those edits."""
        return self._change("undo", [], {"if_revision": if_revision})

    def remove(self, kind: Literal["sites", "nodes", "links", "demand", "year", "scenario"], *ids: str | int,
               scenario: str | None = None, if_revision: int | None = None) -> int:
        return self._change("remove", [kind, *ids], {"scenario": scenario, "if_revision": if_revision})

    def solve(self, *, on_progress: Callable[[Json], None] | None = None, **options: Any) -> Plan:
        """The options are those of plan.solve, over the session's own. An interrupt keeps the best plan so far."""
        job = self.call("plan.solve", **options, wait=False)["job"]
        try:
            self.server.connection.call("plan.wait", {"session": self.id, "job": job}, on_progress)
        except KeyboardInterrupt:
            self.cancel(job)
            self.call("plan.wait", job=job)
        return self.plan(job)

    def sweep(self, vary: dict[str, Iterable[Any]], **options: Any) -> list[Json]:
        """A run for each combination, as in sweep({"spend": [1e6, 2e6]}). The session stays as it is."""
        axes = [f"{name.replace('_', '-')}={values if isinstance(values, str) else ','.join(map(str, values))}" for name, values in vary.items()]
        runs: list[Json] = self.server.program.ask(["session", "solve", self.id], {**options, "vary": axes})["runs"]
        return runs

    def cancel(self, job: str | None = None) -> None:
        self.call("plan.cancel", job=job)

    def plan(self, job: str | None = None) -> Plan:
        """That job's, or the latest, with the instance that it solved."""
        record = self.call("plan.get", job=job, instance=True)
        if "schedule" not in record:
            raise LookupError(f"job {record['job']} is {record['state']}, and has no plan")
        return Plan(record["schedule"], record.get("instance") or self.instance(), record["job"], record["stale"], self)

    def plans(self) -> list[Json]:
        plans: list[Json] = self.call("plan.list")["plans"]
        return plans

    def approve(self, job: str | None = None, *, if_revision: int | None = None) -> None:
        self.call("plan.approve", job=job, if_revision=if_revision)

    def close_year(self, year: int, *, as_built: Source = None, if_revision: int | None = None) -> int:
        """Makes the approved plan's builds up to that year fact, but for what `as_built` says."""
        return self._change("close-year", [year], {"as_built": as_built, "if_revision": if_revision})

    def reopen_year(self, year: int, *, if_revision: int | None = None) -> int:
        return self._change("reopen-year", [year], {"if_revision": if_revision})

    def actuals(self) -> list[Json]:
        """Plan against actual, for each closed year."""
        closed: list[Json] = self.call("session.get").get("settings", {}).get("project", {}).get("closed", [])
        return closed

    def copy(self, name: str | None = None) -> "Session":
        return Session(self.server, self.call("session.copy", name=name)["session"])

    def share(self, user: str, access: Literal["read", "write", "none"]) -> None:
        self.call("session.share", user=user, access=access)

    def close(self) -> None:
        """Deletes it."""
        self.call("session.close")
