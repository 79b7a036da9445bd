"""JSON-RPC over TCP or TLS, a message to a line."""
import json
import socket
import ssl
from collections.abc import Callable
from typing import Any

Json = dict[str, Any]


class RolloutError(Exception):
    """The server's refusal. `kind` is the protocol's, such as "conflict", and `path` says where the input is wrong."""

    def __init__(self, error: Json):
        super().__init__(error["message"])
        self.kind: str = error["data"]["kind"]
        self.path: str | None = error["data"].get("path")


class Connection:
    def __init__(self, address: str, tls: bool, ca_file: str | None):
        host, _, port = address.rpartition(":")
        if not host or not port.isdigit():
            raise ValueError(f"a server is HOST:PORT, not {address!r}")
        host = host.strip("[]")
        self._socket = socket.create_connection((host, int(port)))
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if tls or ca_file:
            self._socket = ssl.create_default_context(cafile=ca_file).wrap_socket(self._socket, server_hostname=host)
        self._received = bytearray()
        self._last_id = 0

    def close(self) -> None:
        self._socket.close()

    def call(self, method: str, params: Json, on_progress: Callable[[Json], None] | None = None) -> Any:
        self._last_id += 1
        request = {"jsonrpc": "2.0", "id": self._last_id, "method": method, "params": params}
        self._socket.sendall(json.dumps(request, allow_nan=False, separators=(",", ":")).encode() + b"\n")
        while True:
            message = json.loads(self._read_line())
            if "method" in message:
                if on_progress:
                    on_progress(message["params"])
            elif message["id"] in (self._last_id, None):  # any other answers a call that was interrupted
                if "error" in message:
                    raise RolloutError(message["error"])
                return message["result"]

    def _read_line(self) -> bytearray:
        searched = 0
        while (end := self._received.find(b"\n", searched)) < 0:
            searched = len(self._received)
            piece = self._socket.recv(1 << 16)
            if not piece:
                raise ConnectionError("the server closed the connection; if it needs TLS, give tls=True")
            self._received += piece
        line = self._received[:end]
        del self._received[:end + 1]
        return line
