"""A server and its sessions."""
import os
from collections.abc import Callable, Iterator
from typing import Any

from .connection import Connection, Json
from .instances import Table, forecast_of
from .plan import Plan
from .private import PrivateDaemon

ITEM_LISTS = ("sites", "nodes", "links")
BATCH = 5000

Change = tuple[str, Json]


def _batches(items: list[Any]) -> Iterator[list[Any]]:
    return (items[first:first + BATCH] for first in range(0, max(len(items), 1), BATCH))


def _network_changes(network: Json) -> Iterator[Change]:
    for key in ITEM_LISTS:
        yield from (("network.add", {key: batch}) for batch in _batches(network.get(key, [])) if batch)


def _forecast_changes(forecast: Json, replace: bool, first_level: int = 1, **scenario: Any) -> Iterator[Change]:
    levels = forecast.get("levels", [])
    for position, level in enumerate(levels, first_level):
        for index, batch in enumerate(_batches(level.get("demand", []))):
            method = "forecast.set" if replace and index == 0 else "forecast.add"
            yield method, {"level": position, **level, "demand": batch, **scenario}
    for future in forecast.get("scenarios", []):
        yield "forecast.add", {"scenario": future["name"], "probability": future["probability"]}
        yield from _forecast_changes(future, replace, first_level + len(levels), scenario=future["name"])


class Server:
    """Without an address, and without $ROLLOUT_SERVER, it starts a private daemon. The token's default is $ROLLOUT_TOKEN."""

    def __init__(self, address: str | None = None, *, token: str | None = None, tls: bool = False, ca_file: str | None = None):
        address, token = address or os.environ.get("ROLLOUT_SERVER"), token or os.environ.get("ROLLOUT_TOKEN")
        self._daemon = None
        if not address:
            if tls or ca_file:
                raise ValueError("TLS needs the address of a server")
            self._daemon = PrivateDaemon()
            address, token = self._daemon.address, self._daemon.token
        self.connection = Connection(address, tls, ca_file)
        self.limits: Json = self.call("hello", token=token)["limits"]

    def __enter__(self) -> "Server":
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    def close(self) -> None:
        self.connection.close()
        if self._daemon:
            self._daemon.stop()

    def call(self, method: str, **params: Any) -> Any:
        """Any method of the protocol. A parameter that is None is left out."""
        return self.connection.call(method, {key: value for key, value in params.items() if value is not None})

    def commit(self, changes: list[Change], **params: Any) -> Json:
        """All or nothing. The parameters are those of transaction.begin."""
        transaction = self.call("transaction.begin", **params)["transaction"]
        for method, change in changes:
            self.call(method, transaction=transaction, **change)
        result: Json = self.call("transaction.commit", transaction=transaction)
        return result

    def open(self, instance: Json, name: str | None = None) -> "Session":
        """From towers(), fibre() or a JSON instance."""
        network = instance.get("network", {})
        opening = {key: value for key, value in instance.items() if key not in ("levels", "scenarios")}
        opening.update(name=name, network={key: value for key, value in network.items() if key not in ITEM_LISTS})
        changes = [("session.open", opening), *_network_changes(network), *_forecast_changes(instance, False)]
        return Session(self, self.commit(changes)["session"])

    def session(self, id_or_name: str) -> "Session":
        return Session(self, self.call("session.get", session=id_or_name)["session"])


class Session:
    def __init__(self, server: Server, session: str):
        self.server, self.id = server, session

    def call(self, method: str, **params: Any) -> Any:
        """Any method that takes a session, as in call("plan.approve") or call("forecast.remove", level=2031)."""
        return self.server.call(method, session=self.id, **params)

    def add(self, demand: Table, *, replace: bool = False, columns: dict[str, str] | None = None, if_revision: int | None = None) -> int:
        """With `replace`, each year in the table replaces that year's demand. Returns the new revision."""
        summary = self.call("session.get")
        forecast = forecast_of(demand, columns or {}, needs_years=len(summary["levels"]) > 1)
        known = {level["level"]: level for level in summary["levels"]}
        for level in forecast["levels"]:
            level.update({key: value for key, value in known.get(level["level"], {}).items() if key != "demand_count"})
        changes = list(_forecast_changes(forecast, replace))
        return int(self.server.commit(changes, session=self.id, if_revision=if_revision)["revision"])

    def solve(self, *, on_progress: Callable[[Json], None] | None = None, **options: Any) -> Plan:
        """The options are those of plan.solve. An interrupt keeps the best plan so far."""
        job = self.call("plan.solve", **options, wait=False)["job"]
        try:
            self.server.connection.call("plan.wait", {"session": self.id, "job": job}, on_progress)
        except KeyboardInterrupt:
            self.call("plan.cancel", job=job)
            self.call("plan.wait", job=job)
        return self.plan(job)

    def plan(self, job: str | None = None) -> Plan:
        """That job's, or the latest."""
        record = self.call("plan.get", job=job)
        if "schedule" not in record:
            raise LookupError(f"job {record['job']} is {record['state']}, and has no plan")
        return Plan(record["schedule"], self.call("session.get", instance=True)["instance"], record["job"], record["stale"])

    def copy(self, name: str | None = None) -> "Session":
        return Session(self.server, self.call("session.copy", name=name)["session"])

    def close(self) -> None:
        """Deletes it."""
        self.call("session.close")
