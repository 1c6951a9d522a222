"""The HMI's end of the local socket to the control process."""

import asyncio
import itertools
import time
from collections.abc import AsyncIterator
from typing import Any

from pydantic_core import from_json, to_json

from config.text import Text
from controller.commands import Command
from controller.context import Refused
from controller.runtime.local_socket import COMMAND_LIFE_S, LINE_LIMIT

UNAVAILABLE = Text("The controller is not answering.", "El controlador no responde.")
_FRESH_S = 2.0


class Unavailable(Exception):
    """The control process is not answering, or its disk is not."""

    def __init__(self, reason: Text = UNAVAILABLE) -> None:
        super().__init__(reason.en)
        self.reason = reason


class RefusedByController(Refused):
    """It is in the controller's audit trail already."""


class ControlLink:
    def __init__(self, port: int, secret: str) -> None:
        self._port, self._secret = port, secret
        self._writer: asyncio.StreamWriter | None = None
        self._snapshot: dict[str, Any] = {}
        self.memory: dict[str, Any] = {}  # the controller's, as of the latest snapshot
        self._snapshot_s = -_FRESH_S
        self._arrived = asyncio.Event()
        self._replies: dict[int, asyncio.Future[Any]] = {}
        self._ids = itertools.count()

    @property
    def snapshot(self) -> dict[str, Any]:
        """The latest. An old one is never passed off as the present."""
        if time.monotonic() - self._snapshot_s > _FRESH_S:
            raise Unavailable
        return self._snapshot

    @property
    def scanned(self) -> dict[str, Any] | None:
        """The latest snapshot, or None unless the scan behind it is running."""
        snapshot = self._snapshot
        age_s = snapshot["scan"]["age_s"] if snapshot else None
        return (
            None if age_s is None or max(age_s, time.monotonic() - self._snapshot_s) > _FRESH_S else snapshot
        )

    async def snapshots(self) -> AsyncIterator[dict[str, Any]]:
        """Each snapshot from now on. A slow reader skips some."""
        while True:
            await self._arrived.wait()
            yield self._snapshot

    async def run(self) -> None:
        """Returns when the control process has gone."""
        reader, self._writer = await asyncio.open_connection("127.0.0.1", self._port, limit=LINE_LIMIT)
        self._writer.write(f"{self._secret}\n".encode())
        async for line in reader:
            message = from_json(line)
            if "snapshot" in message:
                self._snapshot, self._snapshot_s = message["snapshot"], message["sent_s"]
                self.memory = message["memory"]
                self._arrived.set()
                self._arrived = asyncio.Event()
            elif (reply := self._replies.get(message["id"])) and not reply.done():
                reply.set_result(message)

    async def send(self, command: Command) -> Any:
        """Returns the command's answer, if it has one. Raises `Refused` or `Unavailable`."""
        if self._writer is None:
            raise Unavailable
        number = next(self._ids)
        reply = self._replies[number] = asyncio.get_running_loop().create_future()
        request = {"id": number, "sent_s": time.monotonic(), "command": command.model_dump(mode="json")}
        self._writer.write(to_json(request) + b"\n")
        try:
            message = await asyncio.wait_for(reply, 2 * COMMAND_LIFE_S)
        except TimeoutError:
            raise Unavailable from None
        finally:
            del self._replies[number]
        if refusal := message["refusal"]:
            raise RefusedByController(Text(**refusal))
        return message.get("answer")
