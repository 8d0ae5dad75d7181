// The tables of sources, outcomes and clients.

import { UNKNOWN, count, dotted, duration, element, percent, sentence, show, signedDuration, words } from "./text.js";

const CLIENT_ROWS = 6;
const VERDICT_TONES = {
  selected: "good",
  combined: "good",
  spare: "blue",
  waiting: "faint",
  no_select: "faint",
  orphan: "faint",
  too_distant: "caution",
  no_majority: "caution",
  no_second: "caution",
  unreachable: "bad",
  falseticker: "bad",
  refused: "bad",
  implausible_date: "bad",
};
const OUTCOME_TONES = {
  served: "good",
  unsynchronised: "blue",
  rate_limited: "caution",
  rate_kiss: "caution",
  kernel_drops: "bad",
  denied: "violet",
  denied_kiss: "violet",
  authentication_required: "pink",
  authentication_failed: "pink",
  nts_nak: "pink",
  peer: "teal",
  ntpq: "teal",
};

/** Outcomes with one cause share a colour. */
export function outcomeTone(outcome) {
  return OUTCOME_TONES[outcome] ?? "faint";
}

const cell = (...children) => element("td", {}, ...children);
const number = (text, more = "") => element("td", { class: `number ${more}` }, text);

export function showSources(sources) {
  show("#sources tbody", ...sources.flatMap(sourceRows));
  show(
    "#sources .note",
    sources.length ? "" : "None is configured. Add servers or a receiver under “sources” in the settings.",
  );
}

function sourceRows(source) {
  const tone = VERDICT_TONES[source.verdict] ?? "faint";
  const scheme = { nts: "NTS", key: "key" }[source.authentication];
  const row = element(
    "tr",
    {},
    element(
      "td",
      { title: source.address ?? "" },
      source.name,
      element("small", {}, scheme ? `${source.kind}, ${scheme}` : source.kind),
    ),
    element("td", {}, dotted(tone, sentence(source.explanation))),
    number(source.sample_age_seconds == null ? UNKNOWN : source.stratum, "wide"),
    reach(source.reach),
    number(duration(source.poll_seconds), "wide"),
    number(signedDuration(source.offset_seconds)),
    number(duration(source.delay_seconds || null), "wide"),
    number(duration(source.jitter_seconds), "wide"),
  );
  if (source.problem == null) return [row];
  return [row, element("tr", { class: "problem" }, element("td", { colspan: 8 }, source.problem))];
}

function reach(bits) {
  const polls = [7, 6, 5, 4, 3, 2, 1, 0].map((bit) => (bits >> bit) & 1);
  const title = `${polls.filter(Boolean).length} of the last 8 polls answered; the latest is on the right`;
  const marks = polls.map((isAnswered) =>
    element("i", isAnswered ? { "data-tone": "good" } : { "data-tone": "faint", class: "missed" }),
  );
  return element("td", { class: "reach wide", title, "aria-label": title }, ...marks);
}

export function showOutcomes(traffic, cards) {
  const rows = [
    ...traffic.outcomes,
    {
      outcome: "kernel_drops",
      explanation: "the queue was full, so they were never read",
      count: traffic.kernel_drops,
      per_second: traffic.kernel_drops_per_second,
    },
    { outcome: "send_errors", explanation: "the kernel refused the reply", count: traffic.send_errors },
  ]
    .filter((row) => row.count > 0)
    .sort((one, other) => other.count - one.count);
  show(
    "#outcomes tbody",
    ...rows.map((row) =>
      element(
        "tr",
        {},
        cell(
          dotted(outcomeTone(row.outcome), words(row.outcome)),
          row.outcome === "served" ? null : element("small", {}, row.explanation),
        ),
        number(count(row.per_second)),
        number(count(row.count)),
      ),
    ),
  );
  show("#outcomes .note", rows.length ? cards.map(stampShares).join(" ") : "No request has arrived yet.");
}

function stampShares(card) {
  const arrivals = percent(card.hardware_arrivals, card.hardware_arrivals + card.kernel_arrivals);
  const departures = percent(card.hardware_departures, card.hardware_departures + card.kernel_departures);
  return `The card of ${card.interface_name} stamped ${arrivals} of arrivals and ${departures} of departures.`;
}

/** @param grouping "clients" or "networks" */
export function showClients(report, grouping) {
  show(
    "#clients tbody",
    ...report[grouping]
      .slice(0, CLIENT_ROWS)
      .map((client) =>
        element(
          "tr",
          {},
          cell(client.address ?? "hidden"),
          number(count(client.requests_per_second)),
          number(refusals(client)),
        ),
      ),
  );
  const hidden = report.withheld ? `Addresses are hidden: ${report.withheld}.` : "";
  show("#clients .note", report[grouping].length ? hidden : "None in the last minute or two.");
}

function refusals(client) {
  const shares = ["limited", "denied", "junk"]
    .filter((kind) => client[kind] > 0)
    .map((kind) => `${percent(client[kind], client.requests)} ${kind}`);
  return shares.length ? element("span", { class: "toned", "data-tone": "caution" }, shares.join(", ")) : UNKNOWN;
}

export function showMix({ time, traffic, nts }) {
  const share = (counts, key) =>
    percent(
      counts[key],
      Object.values(counts).reduce((sum, each) => sum + each),
    );
  const left = (Date.parse(nts?.certificate_expiry) - Date.parse(time)) / 1000;
  const rows = [
    ["Networks", count(traffic.distinct_networks)],
    ["IPv6", share(traffic.by_family, "ipv6")],
    ["NTS", share(traffic.by_authentication, "nts")],
    ...Object.keys(traffic.by_version)
      .filter((version) => traffic.by_version[version] > 0)
      .map((version) => [`Version ${version}`, share(traffic.by_version, version)]),
    ["Senders of junk", count(traffic.junk_senders)],
    ["Certificate", left > 0 ? `${duration(left)} left` : left <= 0 ? "expired" : "none"],
  ];
  show("#mix tbody", ...rows.map(([name, figure]) => element("tr", {}, cell(name), number(figure))));
}
