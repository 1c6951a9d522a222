// The checkout of a unit's wiring: the question in hand, every line's result, and the signature.

import { address, get, post } from "../core/api.js";
import { every, h, slot } from "../core/dom.js";
import { status } from "../core/state.js";
import { t } from "../core/words.js";
import { action, notify, restButtons } from "../parts/buttons.js";
import { commandNames } from "../parts/commands.js";
import { choiceField, numberField, textField } from "../parts/fields.js";
import { loaded, panel } from "../parts/layout.js";
import { device, jogger, RENEW_S } from "./manual.js";

const MOST_BUTTONS = 3;
const UNBOUNDED = 1e6;

const results = () => ({
  passed: [t("Pass", "Cumple"), "running"],
  failed: [t("Fail", "No cumple"), "aborted"],
  untried: [t("Not tried", "Sin probar"), "held"],
  open: [t("To do", "Pendiente"), "waiting"],
});
const verdicts = () => ({
  pass: t("Signed: every line is proved.", "Firmada: todas las líneas están comprobadas."),
  fail: t("Signed, with faults.", "Firmada, con fallas."),
  incomplete: t("Signed, with lines not tried.", "Firmada, con líneas sin probar."),
});

const progress = (unit) => status(unit).checkout;
const send = (unit, body) => post(`/units/${unit.name}/checkout`, body);
const button = (selector, act, label, why) => action(selector, { act, why, role: "engineer" }, label);

function answers(unit, question) {
  const answer = (value) => send(unit, { action: "answer", id: question.id, value });
  const choices = Object.entries(question.choices ?? {});
  if (choices.length && choices.length <= MOST_BUTTONS)
    return choices.map(([value, label]) => button("button", () => answer(value), label));
  const label = t("Answer", "Respuesta");
  const limits = question.min > -UNBOUNDED ? question : { unit: question.unit };
  const field = choices.length
    ? choiceField(label, [[null, "…"], ...choices])
    : question.kind === "number" && numberField(label, limits);
  const act = () => {
    const value = field ? field.read() : true;
    return value != null && answer(value);
  };
  return [field, action("button", { act, role: "engineer", type: "submit" }, t("Confirm", "Confirmar"))];
}

/** Working an emergency stop aborts the unit, and nothing can be switched on until it is Idle again. */
function readying(unit, now) {
  const command = { Aborted: "clear", Stopped: "reset", Complete: "reset" }[now];
  const act = () => post(`/units/${unit.name}/commands`, { command });
  const why = () => status(unit).refusals[command];
  return command && button("button.primary", act, commandNames()[command], why);
}

/** It never shows what Batán reads, which a person would be tempted to copy. */
function asking(unit, question, jog) {
  restButtons();
  if (!question) return h("section.band.instruction", h("p.text", t("Watching…", "Observando…")));
  const told = question.kind === "instruction";
  const actuator = unit.actuators.find(({ name }) => name === question.details.device);
  return [
    h(
      `section.band.${told ? "instruction" : "prompt"}`,
      { role: "alert", "data-question": question.id },
      h("p.text.words", question.text),
      !told && h("form.answers", answers(unit, question)),
    ),
    actuator && h("ul", device(unit, actuator, jog)),
    actuator &&
      slot(
        () => status(unit).state,
        (now) => readying(unit, now),
      ),
  ];
}

function row(line, ...tools) {
  const [text, look] = results()[line.result];
  const stale = t("Its earlier result was of another wiring.", "Su resultado anterior era de otro cableado.");
  return h(
    "li.row",
    { "data-line": line.id },
    h(
      "div.words",
      h("p.beside", h("b", line.label), h("span.pill", { "data-look": look }, text)),
      h("p.hint", line.where),
      h("p", line.reopened ? stale : line.text),
      line.proposal && h("p", t("Proposed: ", "Se propone: "), h("code", line.proposal)),
    ),
    tools,
  );
}

function inHand(unit, line, jog) {
  const reason = textField(t("Why it cannot be tried", "Por qué no se puede probar"));
  const skip = () => send(unit, { action: "skip", line: line.id, value: reason.read() });
  return panel(
    `${line.section}: ${line.label}`,
    h("p.hint", line.where),
    slot(
      () => progress(unit).question,
      (question) => asking(unit, question, jog),
    ),
    h(
      "div.filters",
      reason,
      button("button", skip, t("Skip", "Omitir")),
      button("button", () => send(unit, { action: "leave" }), t("Leave for now", "Dejar por ahora")),
    ),
  );
}

function between(unit, sheet) {
  const now = progress(unit);
  const last = sheet.lines.find(({ id }) => id === now.last);
  const begin = now.done ? t("Carry on", "Continuar") : t("Begin", "Empezar");
  const hint = t(
    "It puts the unit in manual mode. Only you switch things on, and every interlock holds.",
    "Pone la unidad en modo manual. Solo usted activa los equipos, y rigen todos los enclavamientos.",
  );
  const report = { href: address(`/units/${unit.name}/checkout/report`), target: "_blank" };
  return panel(
    t("Wiring checkout", "Verificación del cableado"),
    h("p", verdicts()[sheet.verdict] ?? hint),
    last && !sheet.verdict && h("ul", row(last)),
    h(
      "div.tools",
      now.done < now.lines
        ? button("button.primary", () => send(unit, { action: "begin" }), begin)
        : !sheet.verdict && button("button.primary", () => send(unit, { action: "sign" }), t("Sign", "Firmar")),
      h("a.button", report, t("Report", "Informe")),
    ),
  );
}

function list(unit, { lines }) {
  const begin = async (line) => {
    await send(unit, { action: "begin", line: line.id });
    document.querySelector("main").scrollTo(0, 0);
  };
  const again = (line) => button("button", () => begin(line), t("Try", "Probar"));
  const sections = Object.entries(Object.groupBy(lines, (line) => line.section));
  const count = () => t("{done} of {lines} lines", "{done} de {lines} líneas", progress(unit));
  return panel(
    count,
    sections.map(([section, own]) =>
      h(
        "details",
        { open: own.some(({ id, result }) => id === progress(unit).line || result === "failed") },
        h("summary", `${section} · ${own.filter(({ result }) => result === "passed").length} / ${own.length}`),
        h("ul", own.map((line) => row(line, again(line)))),
      ),
    ),
  );
}

export default function checkout(unit) {
  // While a watchdog is tried, only the machine can show that something has gone off.
  const dropped = (message) => progress(unit).line?.startsWith("watchdog.") || notify(message);
  const { jog, renewAll } = jogger(unit, dropped);
  const devices = () => {
    const rows = unit.actuators.map((actuator) => device(unit, actuator, jog));
    const summary = h("summary", t("All devices", "Todos los equipos"));
    return rows.length > 1 && panel(null, h("details", summary, h("ul", rows)));
  };
  const make = (sheet) => {
    const line = sheet.lines.find(({ id }) => id === progress(unit).line);
    return h(
      "div.columns.checkout",
      h("div.stack", line ? [inHand(unit, line, jog), devices()] : between(unit, sheet)),
      list(unit, sheet),
    );
  };
  const changes = () => ({ ...progress(unit), question: null });
  const screen = slot(changes, () => loaded(() => get(`/units/${unit.name}/checkout`), make));
  return every(screen, RENEW_S, renewAll);
}
