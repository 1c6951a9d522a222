// What a unit wants of a person: an answer, a piece of work, or to know why it stopped.

import { post } from "../core/api.js";
import { h, slot } from "../core/dom.js";
import { status } from "../core/state.js";
import { t } from "../core/words.js";
import { action, restButtons } from "./buttons.js";
import { command, start, startRefusals } from "./commands.js";
import { numberField, textField } from "./fields.js";
import { icon } from "./icons.js";

const HALTED = ["Holding", "Held", "Aborting", "Aborted"];

const suspended = (unit) => ["Suspending", "Suspended"].includes(status(unit).state);

/** What holds the unit up, and will let it go on by itself. */
export const waitingFor = (unit) =>
  status(unit).waiting ?? (suspended(unit) ? status(unit).stop_reason : null);

/** The one thing that this unit is waiting for a person to do, if any. */
export function need(unit) {
  const now = status(unit);
  const halted = HALTED.includes(now.state) && (now.stop_reason ?? now.state_label);
  const interrupted = now.resumable && t("A batch was interrupted.", "Se interrumpió un lote.");
  return now.prompt?.text || (!now.instruction_ongoing && now.instruction) || halted || interrupted || null;
}

function answers(unit, prompt) {
  const send = (value) => post(`/units/${unit.name}/prompt`, { id: prompt.id, value });
  if (prompt.kind === "choice") {
    return Object.entries(prompt.choices).map(([value, label]) =>
      action("button", { act: () => send(value) }, label),
    );
  }
  const label = t("Answer", "Respuesta");
  const field =
    prompt.kind === "number" ? numberField(label, prompt) : prompt.kind === "text" && textField(label);
  const act = () => {
    const value = field ? field.read() : true;
    return value != null && send(value);
  };
  return [field, action("button", { act, type: "submit" }, icon("check"), t("Confirm", "Confirmar"))];
}

function band(kind, symbol, caption, text, ...rest) {
  const words = h("div.words", h("p.caption", caption), text);
  return h(`section.band.${kind}`, { role: "alert" }, icon(symbol), words, rest);
}

function promptBand(unit, { prompt, instruction, ongoing }) {
  if (prompt) {
    const caption = t("Waiting for your answer", "Esperando su respuesta");
    return band(
      "prompt",
      "person",
      caption,
      h("p.text", prompt.text),
      h("form.answers", answers(unit, prompt)),
    );
  }
  const caption = ongoing
    ? t("While it runs", "Mientras trabaja")
    : t("Do this at the machine", "Haga esto en la máquina");
  return (
    instruction &&
    band(ongoing ? "cause.ongoing" : "instruction", "person", caption, h("p.text", instruction))
  );
}

function causeBand({ cause, halted, blockers }) {
  const others = blockers.filter((text) => text !== cause);
  if (!cause && !others.length) return null;
  const list =
    others.length > 0 &&
    h(
      "ul.blockers",
      others.map((text) => h("li", icon("lock"), text)),
    );
  const caption = cause
    ? t("First cause", "Primera causa")
    : t("It cannot move now", "Ahora no puede moverse");
  return band(halted ? "cause.halted" : "cause", cause ? "hold" : "lock", caption, [
    cause && h("p.text", cause),
    list,
  ]);
}

/** After a power cut or an abort: where the batch was, and what has changed since. */
function recoveryBand(unit, { resumable, where }) {
  if (!resumable && !where) return null;
  const changes = () =>
    status(unit)
      .recovery?.changes.map((change) => change.text)
      .join(" ");
  const act = () => start(unit, () => command(unit, "start", { resume: resumable }));
  const resume =
    resumable &&
    action(
      "button.primary",
      { act, why: () => startRefusals(unit) },
      icon("unhold"),
      t("Resume the batch", "Reanudar el lote"),
    );
  const caption = t("A batch was interrupted.", "Se interrumpió un lote.");
  return band("cause.halted.recovery", "batches", caption, [h("p.text", where), h("p", changes)], resume);
}

export function bands(unit) {
  const now = () => status(unit);
  const asked = () => ({
    prompt: now().prompt,
    instruction: now().instruction,
    ongoing: now().instruction_ongoing,
  });
  let open = now().prompt?.id;
  const ask = (what) => {
    if (what.prompt && what.prompt.id !== open) restButtons();
    open = what.prompt?.id;
    return promptBand(unit, what);
  };
  return [
    slot(asked, ask),
    slot(
      () => ({
        cause: !suspended(unit) && now().stop_reason,
        halted: HALTED.includes(now().state),
        blockers: now().blocked_by,
      }),
      causeBand,
    ),
    slot(
      () => waitingFor(unit),
      (text) => text && band("cause", "wait", t("Waiting", "En espera"), h("p.text", text)),
    ),
    slot(
      () => ({ resumable: now().resumable, where: now().recovery?.where }),
      (broken) => recoveryBand(unit, broken),
    ),
  ];
}
