"""A connection to a daemon, and the ways to open a session on it."""
import os
from typing import Any

from .changes import ITEM_LISTS, Change, forecast_changes, network_changes
from .connection import Connection, Json
from .private import PrivateDaemon
from .program import Program, Source
from .session import Session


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
        self.is_open = True
        self.program = Program(address, token, tls, ca_file)
        self.limits: Json = self.call("hello", token=token)["limits"]

    def __enter__(self) -> "Server":
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    def close(self) -> None:
        self.is_open = False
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

    def open(self, instance: Json, name: str | None = None) -> Session:
        """From towers(), fibre() or a JSON instance."""
        network = instance.get("network", {})
        opening = {key: value for key, value in instance.items() if key not in ("levels", "scenarios")}
        opening.update(name=name, network={key: value for key, value in network.items() if key not in ITEM_LISTS})
        changes = [("session.open", opening), *network_changes(network), *forecast_changes(instance, False)]
        return Session(self, self.commit(changes)["session"])

    def open_fibre(self, demand: Source, *, streets: Source = None, equipment: Source = None, name: str | None = None, **options: Any) -> Session:
        """A session that keeps its files and options, which are those of `rollout fibre`: cost_per_metre=45."""
        return self._open_project("fibre", demand, {**options, "streets": streets, "equipment": equipment, "name": name})

    def open_towers(self, demand: Source, *, sites: Source = None, terrain: Source = None, name: str | None = None, **options: Any) -> Session:
        """The same with the options of `rollout towers`: radius="12km"."""
        return self._open_project("towers", demand, {**options, "sites": sites, "terrain": terrain, "name": name})

    def _open_project(self, kind: str, demand: Source, options: Json) -> Session:
        return Session(self, self.program.ask(["session", "open", kind, demand], options)["session"])

    def sessions(self) -> list[Json]:
        sessions: list[Json] = self.call("session.list")["sessions"]
        return sessions

    def session(self, id_or_name: str) -> Session:
        return Session(self, self.call("session.get", session=id_or_name)["session"])
