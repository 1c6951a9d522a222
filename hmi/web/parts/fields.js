// Inputs. Each field has `read`, which returns its value, or shows what is wrong and returns null.

import { h } from "../core/dom.js";
import { number, parseNumber, t } from "../core/words.js";

const MAX_TEXT = 200;
const THOUSANDS = /^\D*[1-9]\d{0,2}[.,]\d{3}\s*$/; // 1.500 is one and a half, or fifteen hundred
export const plain = (value) => (value == null ? "" : String(value).replace(".", number(0.5)[1]));

function field(label, input, read, ...after) {
  return Object.assign(h("label.field", h("span.name", label), input, after), { read });
}

export function numberField(label, { min, max, unit, whole, default: first }) {
  const input = h("input", {
    inputmode: !(min >= 0) ? "text" : "decimal",
    autocomplete: "off",
    value: plain(first),
  });
  const limits = { min: plain(min), max: plain(max) };
  const range = min == null ? "" : t("{min} to {max}", "{min} a {max}", limits);
  const hint = h("span.hint", range);
  const allowed = (value) => !(value < min) && !(value > max) && !(whole && value % 1);
  const read = () => {
    const value = parseNumber(input.value);
    const twofold = THOUSANDS.test(input.value) && allowed(Math.round(1000 * value));
    const fine = value != null && allowed(value) && !twofold;
    const mend = twofold
      ? t("No thousands mark; for a decimal, add a 0", "Sin separador de miles; si es decimal, añada un 0")
      : whole
        ? t("Enter a whole number", "Escriba un número entero")
        : t("Enter a number", "Escriba un número");
    input.setAttribute("aria-invalid", !fine);
    hint.textContent = fine ? range : [mend, range].filter(Boolean).join(": ");
    return fine ? value : null;
  };
  input.addEventListener("input", read);
  return field(label, h("span.with-unit", input, h("span.unit", unit)), read, hint);
}

export function textField(label, first = "", attributes = {}) {
  const input = h("input", { maxlength: MAX_TEXT, autocomplete: "off", value: first, ...attributes });
  return field(label, input, () => input.value);
}

/** `options` are `[value, label]`. */
export function choiceField(label, options, first, onchange) {
  const select = h(
    "select",
    options.map(([value, text]) => h("option", { selected: value === first }, text)),
  );
  const read = () => options[select.selectedIndex]?.[0] ?? null;
  select.addEventListener("change", () => onchange?.(read()));
  return field(label, select, read);
}

/** The field for a recipe's parameter. */
export function paramField(name, param) {
  const label = param.label ?? name;
  if (typeof param.default === "number") return numberField(label, param);
  if (typeof param.default === "boolean") {
    return choiceField(
      label,
      [
        [true, t("Yes", "Sí")],
        [false, t("No", "No")],
      ],
      param.default,
    );
  }
  if (!param.choices) return textField(label, param.default);
  return choiceField(
    label,
    param.choices.map((c) => [c, param.labels[c] ?? c]),
    param.default,
  );
}
