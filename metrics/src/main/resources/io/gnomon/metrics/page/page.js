// Asks the server for its status each second, and fills the page.

import { showPlots } from "./plots.js";
import { showReceivers } from "./receiver.js";
import { showClients, showMix, showOutcomes, showSources } from "./tables.js";
import { UNKNOWN, count, dotted, duration, element, percent, show, signedDuration, words } from "./text.js";

const REFRESH_MILLIS = 1000;
const PATIENCE_MILLIS = 4000;
// The list covers a minute or two, and costs the server more than the rest.
const CLIENTS_EVERY = 5;
const SPAN_MILLIS = { minutes: 600e3, day: 86400e3 };
const EXPIRY_NOTICE_SECONDS = 14 * 86400;
const STATE_TONES = {
  synchronised: "good",
  holdover: "caution",
  local: "violet",
  starting: "blue",
  unsynchronised: "bad",
};
const DATE = new Intl.DateTimeFormat("en-GB", { dateStyle: "full", timeZone: "UTC" });

const summary = document.querySelector("#summary");

/** The plots' rows. It is replaced whole when they no longer apply, which also discards an answer under way. */
let plotted = { span: "minutes", rows: [], nowMillis: 0 };

/** The served time at a reading of performance.now(): the clock shown is the server's, never the browser's. */
let anchor = null;

let turn = 0;
let grouping = "clients";

async function get(path) {
  const response = await fetch(path, { signal: AbortSignal.timeout(PATIENCE_MILLIS) });
  if (!response.ok) throw new Error(`HTTP status ${response.status}`);
  return response.json();
}

async function refresh() {
  const asked = plotted;
  try {
    const [status, clients, history] = await Promise.all([
      get("status").then(setAnchor),
      turn++ % CLIENTS_EVERY === 0 ? get("clients") : null,
      get(`history?span=${asked.span}&after=${asked.rows.at(-1)?.uptimeMillis ?? 0}`),
    ]);
    showSummary(status);
    showFigures(status);
    showSources(status.sources);
    showReceivers(status.sources);
    showOutcomes(status.traffic, status.hardware_timestamps);
    showMix(status);
    if (clients) showClients(clients, grouping);
    if (asked === plotted) extendPlots(history, Date.parse(status.time));
  } catch (error) {
    showLostContact(error);
  }
  setTimeout(refresh, REFRESH_MILLIS);
}

function setAnchor(status) {
  anchor = { servedMillis: Date.parse(status.time), browserMillis: performance.now() };
  return status;
}

function forgetPlots(span) {
  plotted = { span, rows: [], nowMillis: 0 };
}

function extendPlots(history, servedMillis) {
  const hasRestarted = history.now_millis < plotted.nowMillis;
  if (hasRestarted) {
    forgetPlots(plotted.span);
    return;
  }
  const added = history.uptime_millis.map((uptimeMillis, index) => ({
    uptimeMillis,
    offset: history.offset_seconds[index],
    bound: history.error_bound_seconds[index],
    frequency: history.frequency_ppm[index],
    rates: Object.fromEntries(Object.entries(history.per_second).map(([outcome, rates]) => [outcome, rates[index]])),
  }));
  plotted.nowMillis = history.now_millis;
  plotted.rows = [...plotted.rows, ...added].filter(
    (row) => row.uptimeMillis > history.now_millis - SPAN_MILLIS[plotted.span],
  );
  showPlots(plotted.rows, (servedMillis - history.now_millis) / 1000);
}

function showState(name, tone, reason, notices) {
  summary.dataset.tone = tone;
  document.title = `${name} · gnomon`;
  show("#state", name);
  show("#reason", reason);
  show("#notices", ...notices.map((notice) => element("li", {}, dotted("caution", notice))));
}

function showSummary(status) {
  const name = status.state === "local" ? "Local time, unchecked" : words(status.state);
  // Good time from a server that is drained, or over its limit, is no cause for green.
  const isHeldBack = status.state === "synchronised" && !status.ready;
  const tone = isHeldBack ? "caution" : STATE_TONES[status.state];
  showState(isHeldBack ? `${name}, not ready` : name, tone, status.reason, notices(status));
  summary.classList.toggle("ready", status.earliest != null);
  document.querySelector("main").classList.remove("stale");
  show("#server", `${location.host} · version ${status.server.version} · up ${duration(status.server.uptime_seconds)}`);
  tick();
}

function notices({ time, clock, nts, traffic, smearing_sources, listeners, hardware_timestamps, warnings }) {
  const expiry = (name, date, start) => {
    const left = (Date.parse(date) - Date.parse(time)) / 1000;
    // As in the alert: a certificate of six days is not about to expire on its first.
    const lastSixth = start ? (Date.parse(date) - Date.parse(start)) / 1000 / 6 : Infinity;
    return (
      left < Math.min(EXPIRY_NOTICE_SECONDS, lastSixth) &&
      `${name} ${left > 0 ? "expires in" : "has been expired for"} ${duration(Math.abs(left))}.`
    );
  };
  return [
    clock.leap === "insert" && "A leap second will be inserted at midnight UTC.",
    clock.leap === "delete" && "A second will be left out at midnight UTC.",
    expiry("The leap-second file", clock.leap_file_expiry),
    expiry("The NTS certificate", nts?.certificate_expiry, nts?.certificate_start),
    traffic.kernel_drops_per_second > 0 &&
      `The kernel is dropping ${count(traffic.kernel_drops_per_second)} requests a second: they arrive faster than they are read.`,
    ...smearing_sources.map((name) => `${name} seems to smear the leap second.`),
    ...listeners.map(({ address, problem }) => problem && `${address} is not served: ${problem}.`),
    ...hardware_timestamps.map(
      (card) => card.problem && `Hardware timestamps on ${card.interface_name}: ${card.problem}.`,
    ),
    ...warnings.map(({ text }) => text),
  ].filter(Boolean);
}

function showFigure(id, figure, detail) {
  show(id, figure);
  show(`${id}-detail`, detail);
  document.querySelector(id).classList.toggle("long", figure.length > 16);
}

function showFigures(status) {
  const { clock, traffic } = status;
  const origin = `stratum ${clock.stratum} · reference ${clock.reference_id}`;
  if (status.earliest == null && status.state !== "local") {
    showFigure("#bound", "Unknown", "clients are told not to use this time");
    showFigure(
      "#origin",
      "No source",
      `${status.sources.filter((source) => source.reach).length} of ${status.sources.length} sources answer`,
    );
  } else if (status.state === "local") {
    showFigure("#bound", "Unchecked", "no source confirms it, though clients are told to use it");
    showFigure("#origin", clock.selected_source ?? "This host", origin);
  } else {
    const host = `host clock ${duration(Math.abs(clock.host_offset_seconds))} ${clock.host_offset_seconds < 0 ? "ahead" : "behind"}`;
    const offset = status.state === "holdover" ? "and growing" : `offset ${signedDuration(clock.offset_seconds)}`;
    showFigure("#bound", `±${duration(status.error_bound_seconds)}`, `${offset} · ${host}`);
    showFigure("#origin", status.state === "holdover" ? "Oscillator" : clock.selected_source, origin);
  }
  const offered = traffic.requests_per_second + traffic.kernel_drops_per_second;
  const served = traffic.outcomes.find(({ outcome }) => outcome === "served").per_second;
  const total = `${count(traffic.requests)} since the start`;
  showFigure("#rate", `${count(offered)}/s`, offered > 0 ? `${percent(served, offered)} served · ${total}` : total);
  showFigure("#distinct", count(traffic.distinct_clients), "in the last hour or two, estimated");
}

/** A page that can no longer ask must not go on looking healthy. */
function showLostContact(error) {
  anchor = null;
  forgetPlots(plotted.span);
  showState(
    "No contact",
    "bad",
    `gnomon is not answering this page (${error.message}). The figures below are old; still trying.`,
    [],
  );
  summary.classList.remove("ready");
  document.querySelector("main").classList.add("stale");
  tick();
}

function tick() {
  const ageMillis = anchor ? performance.now() - anchor.browserMillis : Infinity;
  if (ageMillis > REFRESH_MILLIS + PATIENCE_MILLIS) {
    show("#time", "--:--:--");
    show("#date", UNKNOWN);
    return;
  }
  const now = new Date(anchor.servedMillis + ageMillis);
  show("#time", now.toISOString().slice(11, 19));
  show("#date", summary.classList.contains("ready") ? `UTC · ${DATE.format(now)}` : "UTC · not confirmed");
}

const darkSystem = matchMedia("(prefers-color-scheme: dark)");

function chooseTheme() {
  document.documentElement.dataset.theme =
    new URLSearchParams(location.search).get("theme") ?? (darkSystem.matches ? "dark" : "light");
}

function offerChoice(name, choose) {
  const buttons = document.querySelectorAll(`[data-${name}]`);
  for (const button of buttons) {
    button.addEventListener("click", () => {
      for (const other of buttons) other.setAttribute("aria-pressed", other === button);
      choose(button.dataset[name]);
    });
  }
}

offerChoice("span", forgetPlots);
offerChoice("by", (chosen) => {
  grouping = chosen;
  turn = 0;
});
darkSystem.addEventListener("change", chooseTheme);
chooseTheme();
setInterval(tick, 50);
refresh();
