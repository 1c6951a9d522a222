// The washer from the front, with its services, and from the side, to show the door and the tip.

import { inBatch } from "../core/state.js";
import { number, t } from "../core/words.js";
import {
  around,
  at,
  box,
  circle,
  clamp,
  disc,
  label,
  lamp,
  liquid,
  motor,
  moved,
  pipe,
  pump,
  readout,
  shape,
  shown,
  signals,
  turning,
  valve,
} from "./parts.js";

function services(unit, io) {
  const pumps = unit.actuators.filter(
    ({ output }) => output.slice(0, -"_pump".length) in unit.settings.dosing,
  );
  const dosing = () => {
    const each = pumps.map(({ output }) => io.get(output));
    return each.includes(true) || (each.includes(null) ? null : false);
  };
  const line = (y, d, name, text) =>
    io.has(name) && [pipe(d, io.on(name)), valve(62, y, io.on(name)), label(10, y - 26, text, "start")];
  return [
    line(104, "M10 104H128", "water_valve", t("Water", "Agua")),
    line(184, "M10 184H102V226H128", "steam_valve", t("Steam", "Vapor")),
    line(250, "M10 250H128", "cooling_valve", t("Cooling", "Enfriamiento")),
    pumps.length > 0 && [pipe("M10 38H170V48", dosing), pump(104, 38, dosing)],
    label(
      10,
      18,
      () => pumps.find(({ output }) => io.get(output))?.label ?? t("Chemicals", "Químicos"),
      "start",
    ),
    shape("body", "M150 46h40l-12 24h-16z"),
    pipe("M236 270V318H340", io.on("drain_open")),
    valve(286, 318, io.on("drain_open")),
    label(226, 323, t("Drain", "Desagüe"), "end"),
  ];
}

function front(unit, io) {
  const { diameter_m: diameter, speed_rpm: rpm } = unit.settings.drum;
  return [
    shape("frame", "M140 280v12h26v-12M306 280v12h26v-12"),
    box("body", 126, 68, 220, 212, 14),
    motor(306, 50, io.on("drum_running")),
    disc("hollow", 236, 174, 94),
    liquid(circle(236, 174, 93), 81, 267, () => io.get("level_m") / diameter),
    turning(
      236,
      174,
      () => io.get("drum_rpm") / rpm,
      disc("perforated", 0, 0, 86),
      around(4, () => shape("steel", "M-10-86l6 22h8l6-22z")),
    ),
    disc("glass", 236, 174, 50),
    readout(236, 160, unit, "temperature_c", 1),
    readout(236, 181, unit, "liquor_l"),
    io.has("ph") && label(236, 201, () => `pH ${number(io.get("ph"), 1)}`),
    readout(306, 26, unit, "drum_rpm"),
    shown(
      () => inBatch(unit) && io.get("estimated_load_kg") != null,
      label(444, 24, t("Load, by torque", "Carga, según el par")),
      readout(444, 46, unit, "estimated_load_kg"),
    ),
  ];
}

function side(unit, io) {
  const tilt = () => clamp(io.get("tilt_deg"), 0, 40);
  const lift = (turn) => 84 * turn((tilt() * Math.PI) / 180);
  const door = () => `rotate(${io.get("door_closed") === false ? -38 : 0})`;
  return [
    shape("ground", "M376 204H512"),
    shape("ram", () => `M398 204L${(480 - lift(Math.cos)).toFixed(0)} ${(190 - lift(Math.sin)).toFixed(0)}`),
    at(
      480,
      190,
      shape("frame", "M-9 14L0 0l9 14z"),
      moved(
        () => `rotate(${tilt().toFixed(1)})`,
        box("body", -92, -96, 92, 94, 8),
        box("hollow", -78, -84, 70, 70, 4),
        at(0, -74, moved(door, box("steel", 0, 0, 8, 50))),
      ),
    ),
    readout(444, 228, unit, "tilt_deg"),
    lamp(
      376,
      256,
      io.on("door_closed"),
      t("Door closed", "Puerta cerrada"),
      t("Door open", "Puerta abierta"),
    ),
    lamp(376, 278, io.on("door_locked"), t("Locked", "Bloqueada"), t("Unlocked", "Desbloqueada")),
    lamp(376, 300, io.on("down"), t("Down", "Abajo"), t("Raised", "Levantada")),
    shown(
      io.on("tip_button"),
      lamp(376, 322, () => true, t("Button held", "Pulsador presionado")),
    ),
  ];
}

export default function washer(unit) {
  const io = signals(unit);
  return [services(unit, io), front(unit, io), side(unit, io)];
}
