// A batch's job: whom it is for and, afterwards, what they made of it.

import { h } from "../core/dom.js";
import { dateTime, t } from "../core/words.js";
import { numberField, textField } from "./fields.js";

const AS_PARAMETERS = { customer: "customer", order: "reference" };
const GARMENTS = { min: 1, max: 100_000, whole: true, optional: true };

export const outcomeNames = () => ({
  accepted: t("Accepted", "Aceptado"),
  rework: t("Rework", "Reprocesar"),
  rejected: t("Rejected", "Rechazado"),
});

/** Of a batch or a queue's entry. A recipe's own parameters fill what it lacks. */
export function jobOf({ job, params }) {
  const filled = Object.entries(AS_PARAMETERS).map(([key, param]) => [
    key,
    job?.[key] || String(params[param] ?? "").trim(),
  ]);
  return { ...job, ...Object.fromEntries(filled) };
}

export const jobLine = (job = {}) =>
  [job.customer, job.order, job.garments && t("{n} garments", "{n} prendas", { n: job.garments }), job.colour]
    .filter(Boolean)
    .join(" · ");

const BROAD = ["customer", "handed_over_by", "received_by", "received_at"];

function momentField(label, at) {
  const first = at ? dateTime(at).slice(0, 16).replace(" ", "T") : "";
  const field = textField(label, first, { type: "datetime-local" });
  const typed = field.read;
  return Object.assign(field, { read: () => (typed() ? new Date(typed()) / 1000 : undefined) });
}

/** Those that suit the unit, less any that `params` ask for. `read` gives null if one is wrong. */
export function jobFields(unit, job = {}, params = {}) {
  const text = (key, label) => !(AS_PARAMETERS[key] in params) && [key, textField(label, job[key] ?? "")];
  const [garments, documents] = ["garments_kg", "shredded_kg"].map((product) => unit?.product === product);
  const fields = [
    text("customer", t("Customer", "Cliente")),
    text("order", documents ? t("Reference", "Referencia") : t("Order", "Pedido")),
    garments && ["garments", numberField(t("Garments", "Prendas"), { ...GARMENTS, default: job.garments })],
    garments && text("colour", t("Colour", "Color")),
    documents && text("handed_over_by", t("Handed over by", "Entregado por")),
    documents && text("received_by", t("Received by", "Recibido por")),
    documents && ["received_at", momentField(t("Received on", "Fecha de recepción"), job.received_at)],
    text("note", t("Note", "Nota")),
  ].filter(Boolean);
  const read = () => {
    const values = fields.map(([key, field]) => [key, field.read()]);
    return values.some(([, value]) => value === null) ? null : Object.fromEntries(values);
  };
  for (const [key, field] of fields) field.classList.toggle("broad", BROAD.includes(key));
  const element = h(
    "div.fields",
    fields.map(([, field]) => field),
  );
  return Object.assign(element, { read });
}
