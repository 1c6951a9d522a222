// Buttons that act on the plant. A disabled one says why when touched, and a double tap acts once.

import { Failure } from "../core/api.js";
import { fill, h, refresh } from "../core/dom.js";
import { may, state } from "../core/state.js";
import { t } from "../core/words.js";

const DOUBLE_TAP_MS = 600;
const NOTICE_MS = 8000;

export const notices = h("div.notices", { role: "status" });
let noticeTimer;
let changedAt = -Infinity;

export function notify(...lines) {
  clearTimeout(noticeTimer);
  const dismiss = () => fill(notices, []);
  fill(
    notices,
    lines.length > 0 &&
      h(
        "div.notice",
        { onclick: dismiss },
        lines.map((line) => h("p", line)),
      ),
  );
  noticeTimer = setTimeout(dismiss, NOTICE_MS);
}

/** What is under the hand has just changed, so the next tap may be meant for what was there before. */
export const restButtons = () => (changedAt = performance.now());

/** Why this person cannot act from this page at all. */
export function barred(role = "operator", urgent = false) {
  if (state.session.expired && !urgent)
    return [t("Sign in again first.", "Primero vuelva a iniciar sesión.")];
  if (!state.connected) return [t("There is no connection.", "No hay conexión.")];
  if (may(role)) return [];
  return [
    role === "operator"
      ? t("This needs an operator.", "Esto requiere un operador.")
      : t("This needs an engineer.", "Esto requiere un ingeniero."),
  ];
}

/**
 * `why` lists the reasons that it cannot be used now. The second half of a double tap may land on whatever
 * has taken the first button's place, so all buttons rest for a moment, but for `urgent` ones that stop.
 * Nor do those wait for an answer, which a failing network can hold back for minutes.
 */
export function action(selector, { act, why = () => [], role, urgent = false, ...attributes }, ...label) {
  let unanswered = 0;
  let ownTapAt = -Infinity;
  const reasons = () => [barred(role, urgent), why()].find((list) => list.length) ?? [];
  const resting = () =>
    (unanswered > 0 && !urgent) || performance.now() - (urgent ? ownTapAt : changedAt) < DOUBLE_TAP_MS;
  const onclick = async (event) => {
    event.preventDefault();
    if (resting()) return;
    notify(...reasons());
    if (reasons().length) return;
    ownTapAt = restButtons();
    unanswered += 1;
    refresh();
    try {
      await act();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      notify(...error.message.split("\n"));
    } finally {
      unanswered -= 1;
      refresh();
    }
  };
  const live = {
    "aria-disabled": () => reasons().length > 0 || resting(),
    "aria-busy": () => unanswered > 0,
    "data-refused": () => reasons().length > 0,
    title: () => reasons().join("\n") || null,
  };
  return h(selector, { type: "button", ...attributes, ...live, onclick }, ...label);
}
