// All that the page knows. Screens read it; whoever changes it calls `refresh`.

export const state = {
  language: navigator.language.startsWith("es") ? "es" : "en",
  session: null, // {name, role, language, expired}
  plant: null, // what never changes: units, their signals, gauges, devices and interlocks
  live: null, // the latest snapshot
  eventId: "", // of that snapshot
  connected: false,
};

const ROLES = ["viewer", "operator", "engineer", "admin"];
const AT_REST = ["Stopped", "Idle", "Complete", "Aborted"];

export const may = (role) => ROLES.indexOf(state.session?.role) >= ROLES.indexOf(role);
export const units = () => Object.values(state.plant.units);
export const status = (unit) => state.live.units[unit.name];
export const atWork = (unit) =>
  !AT_REST.includes(status(unit).state) || Object.keys(status(unit).jogging).length > 0;
export const inBatch = (unit) => status(unit).result === "running";

export const overridden = (unit, signal) => status(unit).override?.signal === signal;

/** An output's tag is what the scan wants. Of a device that cannot be reached, that proves nothing. */
function unheard({ output, wire } = {}) {
  return output && !state.live.devices[wire.split(".")[0]].online;
}

/** A tag's value, or null unless it tells how the machine is: an engineer's stand-in value does not. */
export function reading(unit, signal) {
  if (overridden(unit, signal) || unheard(unit.signals[signal])) return null;
  const tag = state.live.tags[`${unit.name}.${signal}`];
  return tag?.quality === "good" ? tag.value : null;
}

const RANKS = { high: 0, medium: 1, low: 2 };

/** The alarms before the operator: unacknowledged first, then by priority, then the newest. */
export function alarms(unit) {
  const concerns = (alarm) => !unit || alarm.source === unit.name || unit.devices.includes(alarm.source);
  return state.live.alarms
    .filter((alarm) => alarm.shelved_s == null && concerns(alarm))
    .sort(
      (a, b) =>
        a.acknowledged - b.acknowledged || RANKS[a.priority] - RANKS[b.priority] || b.raised_at - a.raised_at,
    );
}
