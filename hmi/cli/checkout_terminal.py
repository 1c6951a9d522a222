"""A checkout at a terminal. It does through the API all that the page does."""

import contextlib
import queue
import ssl
import sys
import threading
from pathlib import Path
from typing import Any, Self

import httpx

from config.problems import ConfigError, Problem
from config.text import Language, Text

_LOOK_S = 0.3  # and so, how often what is on is renewed
_HELP = Text(
    "Type each answer; Enter confirms. At any time: on [DEVICE], off [DEVICE], reset, skip REASON, quit.",
    "Escriba cada respuesta; Intro confirma. En todo momento: "
    "on [EQUIPO], off [EQUIPO], reset, skip MOTIVO, quit.",
)
_GO_ON = Text(
    "Enter goes on to the next line; or type: again, quit.",
    "Intro pasa a la línea siguiente; o escriba: again, quit.",
)
_SIGN = Text(
    "No line is open. Type: sign, or quit.", "No queda ninguna línea abierta. Escriba: sign, o quit."
)
_MARKS = {
    "passed": Text("pass", "cumple"),
    "failed": Text("FAIL", "NO CUMPLE"),
    "untried": Text("NOT TRIED", "SIN PROBAR"),
    "open": Text("open", "pendiente"),
}


class _Refused(Exception):
    pass


def show(line: dict[str, Any], language: Language) -> None:
    found = " ".join(filter(None, [line["text"], line["proposal"] and f"→ {line['proposal']}"]))
    print(f"{_MARKS[line['result']].to(language):<11}{line['id']}  {found}".rstrip())


class Terminal:
    def __init__(
        self, url: str, token: str, certificate: Path | None, unit: str, language: Language | None
    ) -> None:
        if not (token and token.isascii() and token.isprintable()):
            mend = "Make one with `batan token add NAME --role engineer`, or try --rehearse."
            raise ConfigError(Problem("", "--token", "is needed to reach the running plant", mend))
        try:
            trust = ssl.create_default_context(cafile=certificate)
        except OSError as error:
            raise ConfigError(
                Problem("", "--tls-cert", f"cannot be used ({error})", "Give a PEM certificate.")
            ) from None
        self._url, self._unit = url, f"/units/{unit}"
        self._client = httpx.Client(
            headers={"Authorization": f"Bearer {token}"}, verify=trust, trust_env=False
        )
        self.language: Language = language or self._call("/session").json()["language"]
        self._client.params = httpx.QueryParams(lang=self.language)
        self._on: set[str] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def _call(self, path: str, **body: object) -> httpx.Response:
        try:
            url = f"{self._url.rstrip('/')}/api/v1{path}"
            reply = self._client.request("POST" if body else "GET", url, json=body or None)
            detail = None if reply.is_success else reply.json()["detail"]
        except (httpx.HTTPError, httpx.InvalidURL, ValueError, KeyError) as error:
            mend = "Start `batan run`, or correct --url. What was tried is kept."
            raise ConfigError(
                Problem("", "--url", f"no plant answers at {self._url} ({error})", mend)
            ) from None
        if reply.status_code in (409, 422):
            raise _Refused(detail)
        if detail:
            raise ConfigError(Problem("", "", f"The plant answered {reply.status_code}", detail))
        return reply

    def _send(self, action: str, **rest: object) -> None:
        self._call(f"{self._unit}/checkout", action=action, **rest)

    def sheet(self) -> dict[str, Any]:
        shown: dict[str, Any] = self._call(f"{self._unit}/checkout").json()
        return shown

    def report(self) -> str:
        return self._call(f"{self._unit}/checkout/report").text

    def walk(self, line: str | None) -> None:
        """Until it is signed, or the person quits."""
        now = self._call(self._unit).json()["checkout"]
        if now["verdict"] and not line:
            return
        try:
            if line or now["done"] < now["lines"]:
                self._send("begin", line=line)
        except _Refused as refused:
            raise ConfigError(Problem("", "", "The checkout cannot begin", str(refused))) from None
        print(_HELP.to(self.language))
        try:
            with contextlib.suppress(KeyboardInterrupt):
                self._converse()
        finally:
            self._send("leave")

    def _converse(self) -> None:
        typed: queue.Queue[str] = queue.Queue()
        threading.Thread(target=_read_into, args=[typed], daemon=True).start()
        shown: dict[str, Any] = {}
        while True:
            unit = self._call(self._unit).json()
            self._renew(unit["jogging"])
            self._tell(shown, now := unit["checkout"])
            shown = now
            try:
                word, _, rest = typed.get(timeout=_LOOK_S).strip().partition(" ")
                if word == "quit":
                    return
                self._obey(word, rest.strip(), unit)
                if word == "sign":
                    return
            except queue.Empty:
                continue
            except _Refused as refused:
                print(refused)

    def _renew(self, jogging: dict[str, int]) -> None:
        self._on &= jogging.keys()
        for device in self._on:
            with contextlib.suppress(_Refused):
                self._call(f"{self._unit}/jog", actuator=device, direction=1, renew=True)

    def _tell(self, before: dict[str, Any], now: dict[str, Any]) -> None:
        if now["line"] != before.get("line", ""):
            lines = {line["id"]: line for line in self.sheet()["lines"]}
            if now["last"]:
                show(lines[now["last"]], self.language)
            if now["line"]:
                print("\n{section}: {label} ({where})".format(**lines[now["line"]]))
            else:
                print((_GO_ON if now["done"] < now["lines"] else _SIGN).to(self.language))
        if (asked := now["question"]) and asked != before.get("question"):
            hints = [f"  {key}: {label}" for key, label in asked.get("choices", {}).items()]
            hints += [f"  on / off: {device}"] if (device := asked["details"].get("device")) else []
            print(asked["text"] + (f" [{asked['unit']}]" if asked.get("unit") else ""), *hints, sep="\n")

    def _obey(self, word: str, rest: str, unit: dict[str, Any]) -> None:
        now = unit["checkout"]
        asked = now["question"] or {"id": "", "details": {}}
        if word in ("on", "reset"):
            for command in ("stop", "clear", "reset")[word == "on" :]:
                if not self._call(self._unit).json()["refusals"][command]:
                    self._call(f"{self._unit}/commands", command=command)
        if word in ("on", "off"):
            device = rest or asked["details"].get("device") or ""
            self._call(f"{self._unit}/jog", actuator=device, direction=int(word == "on"))
            self._on.add(device)
        elif word == "skip":
            self._send("skip", line=now["line"], value=rest)
        elif word == "sign":
            self._send("sign")
        elif word == "again" or not (word or now["line"]):
            self._send("begin", line=now["line"] or now["last"] if word else None)
        elif word not in ("", "reset") and asked.get("kind") in ("confirm", "instruction"):
            print(_HELP.to(self.language))
        elif word != "reset":
            self._send("answer", id=asked["id"], value=f"{word} {rest}".strip() or None)


def _read_into(typed: queue.Queue[str]) -> None:
    """Unbuffered, as a thread that waits inside `sys.stdin` keeps Python from ending cleanly."""
    with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as stdin:
        for line in stdin:
            typed.put(line.decode(sys.stdin.encoding, "replace"))
    typed.put("quit")
