// The live stream, and the watch on it: silence or lateness is a lost connection, whatever the socket says.

import { address } from "./api.js";
import { refresh } from "./dom.js";
import { state } from "./state.js";

const SILENCE_MS = 1500;
const RETRY_MS = 3000;
const LATE_MS = 1500;
const DRIFT = 0.001; // more than any two clocks drift apart

// A browser keeps six connections to a server, and a stream holds one for good: six tabs would leave none for
// Stop. So a hidden tab takes its snapshots from another tab: one that is shown, or else the newest.
const tabs = new BroadcastChannel("snapshots");
const rank = () => (document.hidden ? performance.timeOrigin : Infinity);

let source, silence, retry;

export function unfollow() {
  source?.close();
  source = tabs.onmessage = document.onvisibilitychange = null;
  clearTimeout(silence);
  clearTimeout(retry);
}

/** Tells, from the server's time in its id, if an event took much longer to come than the quickest did. */
function lateness() {
  let least = Infinity;
  return (id) => {
    const delay = (1 - DRIFT) * performance.now() - 1000 * id;
    least = Math.min(least, delay);
    return delay - least > LATE_MS;
  };
}

/** Follow the plant. `beforeRetry` runs ahead of each new attempt. Resolves at the first snapshot. */
export function follow(beforeRetry) {
  return new Promise((resolve) => {
    const listen = () => {
      const watched = source;
      clearTimeout(silence);
      clearTimeout(retry);
      silence = setTimeout(lose, SILENCE_MS);
      retry = setTimeout(
        () => beforeRetry().then(() => source === watched && !state.connected && connect()),
        RETRY_MS,
      );
    };
    const take = ({ data, id }) => {
      Object.assign(state, { live: JSON.parse(data), eventId: id, connected: true });
      listen();
      refresh();
      resolve();
    };
    const connect = () => {
      unfollow();
      const late = lateness();
      source = new EventSource(address("/events"));
      source.onmessage = ({ data, lastEventId: id }) => {
        if (late(id)) return; // as good as silence, so a new connection will leave the backlog behind
        tabs.postMessage({ data, id, rank: rank(), language: state.language });
        take({ data, id });
      };
      tabs.onmessage = ({ data: passed }) => {
        if (passed.rank <= rank() || passed.language !== state.language) return;
        source.close();
        take(passed);
      };
      document.onvisibilitychange = () =>
        !document.hidden && source.readyState === EventSource.CLOSED && connect();
      source.onerror = (event) => {
        event.target.close();
        lose();
      };
      listen();
    };
    connect();
  });
}

function lose() {
  state.connected = false;
  refresh();
}

/** Wait for the plant to reach a condition. False once `performance.now()` has passed the deadline. */
export async function until(condition, deadline) {
  while (performance.now() < deadline) {
    if (state.connected && condition()) return true;
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  return false;
}
