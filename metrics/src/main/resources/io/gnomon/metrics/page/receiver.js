// A card for each GNSS receiver: its condition, the sky as it sees it, and each satellite's signal.

import { UNKNOWN, count, duration, element, shape, show, words } from "./text.js";

const SKY_RADIUS = 88;
const STRONG_DB_HZ = 50;
const SIGNAL_BARS = 24;
const CONDITION_TONES = {
  locked: "good",
  no_fix: "caution",
  no_pulse: "caution",
  leap_count_unknown: "caution",
  holdover: "caution",
};

// The letters by which RINEX names the systems.
const LETTERS = { gps: "G", glonass: "R", galileo: "E", beidou: "C", qzss: "J", navic: "I", sbas: "S" };

export function showReceivers(sources) {
  show("#receivers", ...sources.filter((source) => source.receiver).map(card));
}

function card({ name, receiver }) {
  const { alarms } = receiver;
  const tone = alarms.length ? "bad" : (CONDITION_TONES[receiver.condition] ?? "bad");
  const headline = words(receiver.condition) + (alarms.length ? ` · ${alarms.join(", ")}` : "");
  const facts = [
    ["Satellites", `${receiver.satellites_used} of ${receiver.satellites.length}`],
    ["Pulse jitter", duration(receiver.pulse_jitter_seconds)],
    ["Stray pulses", count(receiver.stray_pulses)],
    ["Missed pulses", count(receiver.missed_pulses)],
    ["Serial delay", duration(receiver.serial_delay_seconds)],
    ["Protocol", receiver.protocol || UNKNOWN],
    ["Baud", receiver.baud || UNKNOWN],
    ...(receiver.rollover_corrected ? [["Week rollover", "corrected"]] : []),
    ...(receiver.holdover_seconds > 0 ? [["No fix for", duration(receiver.holdover_seconds)]] : []),
    ...healthFacts(receiver.health),
  ];
  return element(
    "section",
    { class: "card receiver" },
    element("h2", {}, "Receiver · ", element("span", {}, name)),
    element(
      "div",
      { class: "top" },
      sky(receiver.satellites),
      element(
        "div",
        {},
        element("p", { class: "condition toned", "data-tone": tone }, headline),
        element(
          "dl",
          {},
          ...facts.map(([label, value]) => element("div", {}, element("dt", {}, label), element("dd", {}, value))),
        ),
      ),
    ),
    signals(receiver.satellites),
  );
}

// Only what the receiver reports on.
function healthFacts(health) {
  const metres = (figure, digits) => (figure === null ? "" : `, ${figure.toFixed(digits)} m`);
  return [
    ["Spoofing", health.spoofing, ""],
    ["Jamming", health.jamming, ""],
    ["Antenna", health.antenna, ""],
    ["Position", health.position, metres(health.displacement_metres, 0)],
    ["Survey", health.survey, metres(health.survey_accuracy_metres, 1)],
  ]
    .filter(([, state]) => state !== "unknown")
    .map(([name, state, figure]) => [name, state + figure]);
}

function label(satellite) {
  return (LETTERS[satellite.system.toLowerCase()] ?? "") + satellite.number;
}

function group(satellite, ...children) {
  const signal = satellite.signal_db_hz > 0 ? `${satellite.signal_db_hz} dB-Hz` : "no signal";
  const title = `${satellite.system} ${satellite.number}: ${signal}, ${satellite.used ? "used" : "not used"}`;
  return shape("g", { class: satellite.used ? "satellite used" : "satellite" }, shape("title", {}, title), ...children);
}

function position(azimuthDegrees, radius) {
  const angle = (azimuthDegrees * Math.PI) / 180;
  return { x: radius * Math.sin(angle), y: -radius * Math.cos(angle) };
}

function sky(satellites) {
  const placed = satellites
    .filter((satellite) => satellite.elevation_degrees >= 0 && satellite.azimuth_degrees >= 0)
    .sort((one, other) => one.used - other.used);
  return shape(
    "svg",
    { class: "sky", viewBox: "-104 -104 208 208", role: "img", "aria-label": "Satellites in the sky" },
    ...[1, 2, 3].map((ring) => shape("circle", { class: "grid", r: (SKY_RADIUS * ring) / 3 })),
    shape("path", { class: "grid", d: `M${-SKY_RADIUS} 0H${SKY_RADIUS}M0 ${-SKY_RADIUS}V${SKY_RADIUS}` }),
    ...[..."NESW"].map((letter, index) => shape("text", position(90 * index, SKY_RADIUS + 10), letter)),
    ...placed.map((satellite) => {
      const { x, y } = position(satellite.azimuth_degrees, SKY_RADIUS * (1 - satellite.elevation_degrees / 90));
      return group(satellite, shape("circle", { cx: x, cy: y, r: 9.5 }), shape("text", { x, y }, label(satellite)));
    }),
  );
}

function signals(satellites) {
  const heard = satellites
    .filter((satellite) => satellite.signal_db_hz > 0)
    .sort((one, other) => other.signal_db_hz - one.signal_db_hz)
    .slice(0, SIGNAL_BARS)
    .sort((one, other) => label(one).localeCompare(label(other), "en", { numeric: true }));
  if (!heard.length) return null;
  const step = Math.max(21, Math.min(36, 420 / heard.length));
  return element(
    "div",
    {},
    element("small", {}, "Signal, dB-Hz"),
    shape(
      "svg",
      {
        class: "signals",
        viewBox: `0 0 ${Math.max(420, step * heard.length)} 72`,
        role: "img",
        "aria-label": "Signal strengths",
      },
      ...heard.map((satellite, index) => {
        const x = step * (index + 0.5);
        const height = 46 * Math.min(1, satellite.signal_db_hz / STRONG_DB_HZ);
        return group(
          satellite,
          shape("rect", { x: x - 0.32 * step, y: 59 - height, width: 0.64 * step, height, rx: 2 }),
          shape("text", { x, y: 53 - height }, satellite.signal_db_hz),
          shape("text", { x, y: 67 }, label(satellite)),
        );
      }),
    ),
  );
}
