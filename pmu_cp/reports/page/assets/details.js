// What the page says about a chosen bus or line, and what it highlights on the map.
"use strict";

const MOST_LINKS = 30;
const MOST_STEPS = 12;

function link(kind, index, text = nameOf(kind, index)) {
  return element("button", { className: "link", title: kind === "bus" ? buses.name[index] : "", onclick: () => choose(kind, index) }, text);
}

function links(items, count = items.length) {
  const shown = items.slice(0, MOST_LINKS).map((item, i) => [i ? ", " : "", link(...item)]);
  return [shown, count > shown.length && ` and ${formatted(count - shown.length)} more`];
}

const busLinks = (shown, count) => links(shown.map((bus) => ["bus", bus]), count);

function heading(text, layer) {
  const swatch = layer && element("span", { className: "swatch" });
  if (layer) swatch.style.background = data.highlights[layer];
  return element("h3", {}, swatch, text);
}

const homesOf = (pmu) => pmus[pmu].homes ?? [pmus[pmu].place];

const section = (title, layer, ...content) => [heading(title, layer), element("p", {}, content)];

// The bus, then every bus that its observation rests on, nearest first.
function chainOf(bus) {
  const chain = new Set([bus]);
  for (const member of chain) buses.needs[member].forEach((needed) => chain.add(needed));
  return [...chain];
}

function lossSection(title, kind, index) {
  if (!data.judged) return [];
  const loss = lossOf(kind, index);
  if (!loss) return section(title, null, data.harmless);
  const verb = loss.count === 1 ? "goes" : "go";
  return section(title, "darkened", `Critical: ${counted(loss.count, "bus")} ${verb} dark: `, busLinks(loss.darkened, loss.count));
}

// A site's reason is given once, above its PMUs. It covers all events; a PMU's loss is of the intact grid.
function pmuSections(kind, index) {
  const here = pmusOn(`${kind},${index}`);
  const reasonOf = (pmu) => pmus[pmu]?.neededFor;
  return here.map((pmu, i) => [
    reasonOf(pmu) && reasonOf(pmu) !== reasonOf(here[i - 1]) && [heading("What this site is needed for"), element("p", { className: "needed" }, reasonOf(pmu))],
    section(
      pmus[pmu].title,
      null,
      pmus[pmu].lines.length ? ["Measures ", links(pmus[pmu].lines.map((line) => ["line", line]))] : "Measures no line",
      pmus[pmu].credited && pmus[pmu].lines.length > 0 && ". No wiring is given, so it is credited with all these circuits.",
    ),
    lossOf("pmu", pmu) && lossSection("If this PMU is lost", "pmu", pmu),
  ]);
}

function darkenedBy(kind, index) {
  const events = [[kind, index], ...pmusOn(`${kind},${index}`).map((pmu) => ["pmu", pmu])];
  return events.flatMap((event) => lossOf(...event)?.darkened ?? []);
}

function threatSection(bus) {
  const [count, ...listed] = data.threats[bus];
  if (!count) return [];
  const items = listed.map((i) => losses[i]).map(({ kind, index }) => [kind, index, `${kind === "pmu" ? "PMU" : "line"} ${nameOf(kind, index)}`]);
  const distinct = [...new Map(items.map((item) => [item[2], item])).values()];
  return section("Goes dark on losing any one of", null, links(distinct, count - items.length + distinct.length));
}

function describeBus(bus) {
  const chain = chainOf(bus);
  const earlier = chain.slice(1);
  const seers = data.judged ? [...new Set(chain.flatMap((member) => buses.seers[member]))] : [];
  const steps = earlier.slice(0, MOST_STEPS).map((b) => element("li", {}, link("bus", b, `Bus ${buses.id[b]}`), ` ${buses.why[b]}.`));
  if (earlier.length > MOST_STEPS) steps.push(element("li", {}, `And ${formatted(earlier.length - MOST_STEPS)} more.`));
  const neighbours = [...new Set(linesAt(bus).flatMap(endsOf))].filter((other) => other !== bus);
  const inChain = new Set(chain);
  const hasPmu = pmusOn(`bus,${bus}`).length > 0;
  const sightLines = seers.flatMap((pmu) => pmus[pmu].lines.filter((line) => endsOf(line).some((end) => inChain.has(end) && (data.onLines || !homesOf(pmu).includes(end)))));
  const inferenceLines = data.inferences.filter(([solved]) => inChain.has(solved)).map(([, line]) => line);
  const sources = data.onLines ? [] : seers.flatMap(homesOf);
  return {
    content: [
      element("h2", {}, `Bus ${buses.id[bus]}`),
      element("p", { className: "muted" }, summaryOf("bus", bus)),
      buses.why[bus] && element("p", { className: "why" }, `Bus ${buses.id[bus]} ${buses.why[bus]}.`),
      earlier.length > 0 && [heading("That rests on", "support"), element("ul", {}, steps)],
      pmuSections("bus", bus),
      threatSection(bus),
      section("Neighbours", null, neighbours.length ? busLinks(neighbours) : "None"),
    ],
    highlights: {
      chosen: [bus],
      support: hasPmu ? [] : [...earlier, ...sources],
      darkened: darkenedBy("bus", bus),
      chosenLines: hasPmu ? [] : [...sightLines, ...inferenceLines],
    },
    inView: [bus, ...earlier.slice(0, MOST_STEPS)],
  };
}

function describeLine(line) {
  return {
    content: [
      element("h2", {}, `Line ${nameOf("line", line)}`),
      element("p", { className: "muted" }, summaryOf("line", line)),
      section("Joins", null, busLinks(endsOf(line))),
      pmuSections("line", line),
      lossSection("If this line is lost", "line", line),
    ],
    highlights: { chosenLines: [line], darkened: darkenedBy("line", line) },
    inView: endsOf(line),
  };
}

function describe(kind, index) {
  if (kind === "pmu") return describe(...siteOf(index));
  return kind === "bus" ? describeBus(index) : describeLine(index);
}

function summaryOf(kind, index) {
  if (kind === "bus") {
    const { label } = data.states[buses.state[index]];
    return [label !== "Bus" && label, buses.name[index], buses.substation[index] && `substation ${buses.substation[index]}`, buses.facts[index]].filter(Boolean).join(" · ");
  }
  const measuring = [...new Set(pmusMeasuring(index).map((pmu) => pmus[pmu].name ?? `bus ${nameOf("pmu", pmu)}`))];
  const measured = data.onLines ? "Has a PMU" : `Measured at ${measuring.join(" and ")}`;
  return [measuring.length ? measured : "No PMU measures it", lossOf(kind, index) && "critical"].filter(Boolean).join(" · ");
}
