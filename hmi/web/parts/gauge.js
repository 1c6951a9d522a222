// A value against its normal band, its limit and what the twin expects.

import { h, s } from "../core/dom.js";
import { overridden, reading } from "../core/state.js";
import { number, quantity, t } from "../core/words.js";

export function digitsFor({ scale: [low, high] }) {
  return high - low > 150 ? 0 : high - low > 3 ? 1 : 2;
}

export function gauge(unit, spec) {
  const {
    signal,
    scale: [low, high],
    normal,
    limit,
  } = spec;
  const { label, unit: units } = unit.signals[signal];
  const digits = units ? digitsFor(spec) : 0;
  const value = () => reading(unit, signal);
  const expected = () => reading(unit, `expected_${signal}`);
  const share = (v) => Math.round(1000 * Math.min(Math.max((v - low) / (high - low), 0), 1)) / 10;
  const x = (v) => `${share(v ?? low)}%`;
  const slack = 0.01 * (high - low);
  const condition = () => {
    if (value() == null) return overridden(unit, signal) ? "overridden" : "unknown";
    if (limit != null && value() > limit) return "over";
    return value() > normal[1] + slack ? "high" : value() < normal[0] - slack ? "low" : "normal";
  };
  const words = {
    unknown: t("no signal", "sin señal"),
    overridden: t("overridden", "puenteado"),
    over: t("▲ over the limit", "▲ sobre el límite"),
    high: t("▲ high", "▲ alto"),
    low: t("▼ low", "▼ bajo"),
  };
  const pointer = (kind, read, d) =>
    s(
      "svg",
      { x: () => x(read()), overflow: "visible", visibility: () => read() == null && "hidden" },
      s(`path.${kind}`, { d }),
    );
  return h(
    "div.gauge",
    { "data-condition": condition, "data-signal": signal },
    h("span.name", label),
    h(
      "span.value.live",
      h("b", () => number(value(), digits)),
      " ",
      h("small", units),
    ),
    s(
      "svg.bar.live",
      { "aria-hidden": true },
      s("rect.track", { y: 7, width: "100%", height: 8 }),
      s("rect.normal", {
        x: x(normal[0]),
        y: 7,
        width: `${share(normal[1]) - share(normal[0])}%`,
        height: 8,
      }),
      limit != null && s("line.limit", { x1: x(limit), x2: x(limit), y1: 2, y2: 20 }),
      pointer("expected", expected, "M0 14l4.5 7h-9z"),
      pointer("pointer", value, "M-6 0H6L1.5 7v8h-3V7z"),
    ),
    h(
      "span.note",
      () =>
        words[condition()] ??
        (expected() != null && `△ ${t("twin", "gemelo")} ${number(expected(), digits)}`),
    ),
    h("span.note.end", limit != null && `${t("limit", "límite")} ${quantity(limit, "", digits)}`),
  );
}
