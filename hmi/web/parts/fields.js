// Inputs. Each field has `read`, which returns its value, or shows what is wrong and returns null.

import { h } from "../core/dom.js";
import { readNumber } from "../core/numbers.js";
import { number, t } from "../core/words.js";

const MAX_TEXT = 200;
export const plain = (value) => (value == null ? "" : String(value).replace(".", number(0.5)[1]));

/** With a fourth decimal, where three would also read as thousands. */
export const unmistakable = (value, most) =>
  plain(value) + (readNumber(plain(value), "", most).wrong === "twofold" ? "0" : "");

export function bothReadings([small, large]) {
  const values = { a: plain(small), b: plain(large), sure: unmistakable(small) };
  return t("Could be {a} or {b}. Write {sure} or {b}", "Puede ser {a} o {b}. Escriba {sure} o {b}", values);
}

function field(label, input, read, ...after) {
  return Object.assign(h("label.field", h("span.name", label), input, after), { read });
}

/** Left empty, an `optional` one reads as undefined. */
export function numberField(label, { min, max, unit, whole, optional, default: first }) {
  const input = h("input", {
    inputmode: !(min >= 0) ? "text" : "decimal",
    autocomplete: "off",
    value: unmistakable(first, max),
  });
  const limits = { min: plain(min), max: plain(max) };
  const range = min == null ? "" : t("{min} to {max}", "{min} a {max}", limits);
  const hint = h("span.hint", !optional && range);
  const allowed = (value) => !(value < min) && !(value > max) && !(whole && value % 1);
  const read = () => {
    const { value, wrong, readings } = readNumber(input.value, unit, max);
    const blank = optional && !input.value.trim();
    const fine = blank || (!wrong && allowed(value));
    const mend =
      wrong === "unit"
        ? t("Enter a number in {unit}", "Escriba un número en {unit}", { unit })
        : whole
          ? t("Enter a whole number", "Escriba un número entero")
          : t("Enter a number", "Escriba un número");
    const problem = readings ? bothReadings(readings) : [mend, range].filter(Boolean).join(": ");
    input.setAttribute("aria-invalid", !fine);
    hint.textContent = fine ? (optional ? "" : range) : problem;
    return blank ? undefined : fine ? value : null;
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
  if (!param.choices) {
    const field = textField(label, param.default);
    field.classList.add("broad");
    return field;
  }
  return choiceField(
    label,
    param.choices.map((c) => [c, param.labels[c] ?? c]),
    param.default,
  );
}
