"""How each kind of failure is answered: `detail` is always one sentence or more, in the caller's language."""

from collections.abc import Mapping, Sequence

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic_core import to_jsonable_python
from starlette.background import BackgroundTask
from starlette.exceptions import HTTPException

from config.problems import ConfigError, Problem
from config.text import Language, Text
from controller.context import Refused
from controller.records.archive import Unreadable
from controller.unit.plan import PlanRefused
from hmi.accounts.roles import Role
from hmi.api.dependencies import language_of, services_of
from hmi.presentation import shapes
from hmi.presentation.present import localise
from hmi.services.control import RefusedByController, Unavailable
from twin.finding import Finding

_STANDARD = {
    "Not Found": Text("There is nothing at this address.", "No hay nada en esta dirección."),
    "Method Not Allowed": Text("This address does not take that method.", "Método no admitido aquí."),
}


def failure(
    request: Request,
    status: int,
    reason: Text,
    headers: Mapping[str, str] | None = None,
    problems: Sequence[Problem] = (),
    findings: Sequence[Finding] = (),
) -> Response:
    body: shapes.Failure = {"detail": _printable(reason.to(language_of(request)))}
    if problems:
        body["problems"] = [public_problem(problem, language_of(request)) for problem in problems]
    if findings:
        body["findings"] = localise(to_jsonable_python(findings), language_of(request))
    return JSONResponse(body, status, headers)


def public_problem(problem: Problem, language: Language) -> shapes.Problem:
    file, key, message, mend = map(_printable, (problem.file, problem.key, problem.message, problem.mend))
    text = _printable(problem.text.to(language))
    return {"file": file, "key": key, "message": message, "mend": mend, "text": text}


def _printable(text: str) -> str:
    """JSON can carry half a surrogate pair in, and UTF-8 cannot carry it back."""
    return text.encode(errors="replace").decode()


def _audited(request: Request, reason: Text, response: Response) -> Response:
    """Note what a known caller was not allowed to do, or tried to change and could not."""
    if caller := getattr(request.state, "caller", None):
        changes = request.method != "GET" and request.state.needs.covers(Role.OPERATOR)
        if changes or response.status_code == 403:
            details = {"method": request.method, "path": request.url.path[:200]}
            details |= getattr(request.state, "intent", {})
            audit = services_of(request).audit
            response.background = BackgroundTask(audit, caller.name, "request", details, reason.en)
    return response


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(HTTPException)
    async def declined(request: Request, error: HTTPException) -> Response:
        detail: object = error.detail
        reason = detail if isinstance(detail, Text) else Text(str(detail), str(detail))
        reason = _STANDARD.get(reason.en, reason)
        return _audited(request, reason, failure(request, error.status_code, reason, error.headers))

    @app.exception_handler(Refused)
    async def refused(request: Request, error: Refused) -> Response:
        findings = error.plan.findings if isinstance(error, PlanRefused) else ()
        response = failure(request, 409, error.reason, findings=findings)
        in_the_trail = isinstance(error, RefusedByController)
        return response if in_the_trail else _audited(request, error.reason, response)

    @app.exception_handler(ConfigError)
    async def bad_input(request: Request, error: ConfigError) -> Response:
        return _audited(request, error.text, failure(request, 422, error.text, problems=error.problems))

    @app.exception_handler(RequestValidationError)
    async def malformed(request: Request, error: RequestValidationError) -> Response:
        """What was sent is never echoed: it may be a password."""
        problems = [
            Problem("", ".".join(map(str, e["loc"]))[:80], e["msg"], "See /docs.")
            for e in error.errors()[:20]
        ]
        keys = ", ".join(dict.fromkeys(problem.key for problem in problems))
        english = " ".join(f"{problem.key}: {problem.message}." for problem in problems)
        reason = Text(english, f"La solicitud no es válida. Revise: {keys}.")
        return _audited(request, reason, failure(request, 422, reason, problems=problems))

    @app.exception_handler(Unavailable)
    async def unavailable(request: Request, error: Unavailable) -> Response:
        return _audited(request, error.reason, failure(request, 503, error.reason))

    @app.exception_handler(Unreadable)
    async def unreadable(request: Request, error: Unreadable) -> Response:
        reason = Text("The records cannot be read: {e}", "No se pueden leer los registros: {e}")
        return failure(request, 503, reason.format(e=error))
