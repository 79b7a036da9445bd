"""Plans which towers or fibre routes to build in which year.

    plan = rollout.solve(rollout.towers(frame, radius=12_000))
"""
from dataclasses import replace
from typing import Any

from .connection import RolloutError
from .instances import fibre, towers
from .plan import Plan
from .server import Server
from .session import Session

__all__ = ["Plan", "RolloutError", "Server", "Session", "fibre", "solve", "towers"]


def solve(instance: dict[str, Any], **options: Any) -> Plan:
    """Plans once, on $ROLLOUT_SERVER or else a private daemon. The options are those of plan.solve."""
    with Server() as server:
        session = server.open(instance)
        try:
            return replace(session.solve(**options), session=None)
        finally:
            session.close()
