// The graph around an answer. As in the alignment, a row is a sequence and a column is a column.

const BROKEN_COLOUR = "#b2182b";
const MOST_ROWS = 9;
const MOST_COLUMNS = 7;
const NODE = { width: 42, height: 20 };

function stepColour({ relation, fate }) {
  if (fate === "broken") return BROKEN_COLOUR;
  return fate ? fateColour(fate) : relation === "banned" ? FATE_COLOURS[Fate.BANNED] : INK;
}

/** Return the steps that prove the answer, then as many of the edges around it as there is room for. */
function localGraph(run, answer) {
  const chosen = unique(answer.sites.map((site) => run.original[site]));
  const edges = chosen.map((site) => run.heaviestFirst(run.edgesAt(site), site));
  const proof = [
    ...edges[0].filter((step) => step.second === chosen[1]),
    ...(answer.witnesses.find(({ kind }) => kind !== "edges")?.steps ?? []),
  ];
  const sites = new Set([...chosen, ...proof.flatMap((step) => [step.first, step.second])]);
  const fitsIn = (place, most, site) => {
    const taken = new Set([...sites].map(place));
    return taken.has(place(site)) || taken.size < most;
  };
  // Take turns among each site's held and lost edges, so that neither crowds out the other.
  const held = (step) => holds(FATE_NAMES.indexOf(step.fate));
  const queues = edges.flatMap((own) => [own.filter(held), own.filter((step) => !held(step))]);
  const context = [];
  while (queues.some((queue) => queue.length)) {
    for (const step of queues.flatMap((queue) => queue.splice(0, 1))) {
      if (!fitsIn(run.row, MOST_ROWS, step.second)) continue;
      if (!fitsIn(run.column, MOST_COLUMNS, step.second)) continue;
      sites.add(step.second);
      context.push(step);
    }
  }
  const key = (step) => `${ascending([step.first, step.second])} ${step.fate}`;
  const steps = [...context, ...proof.map((step) => ({ ...step, proves: true }))];
  return { chosen, sites: [...sites], steps: [...new Map(steps.map((s) => [key(s), s])).values()] };
}

function showGraph(run, answer, onChoose) {
  const { chosen, sites, steps } = localGraph(run, answer);
  const [rows, columns] = [run.row, run.column].map((place) => ascending(unique(sites.map(place))));
  const names = rows.map((row) => shortened(run.names[run.order[row]], 16));
  const frame = byId("graph");
  const margin = 14 + 8 * Math.max(6, ...names.map((name) => name.length));
  const across = Math.max((frame.clientWidth - margin) / columns.length, NODE.width + 8);
  const down = clamp((frame.clientHeight - 28) / rows.length, NODE.height + 6, 64);
  const [width, height] = [margin + across * columns.length, 24 + down * rows.length];
  const x = (column) => margin + across * (columns.indexOf(column) + 0.5);
  const y = (row) => 24 + down * (rows.indexOf(row) + 0.5);
  const place = (site) => [x(run.column(site)), y(run.row(site))];
  const kind = steps.some((step) => step.proves) ? "proved" : "";

  frame.replaceChildren(
    svg(
      "svg",
      { viewBox: `0 0 ${width} ${height}`, width: "100%", role: "img", class: kind },
      svg("text", { x: margin - 10, y: 12, class: "name axis" }, "column"),
      ...columns.map((column) => svg("text", { x: x(column), y: 12, class: "axis" }, column + 1)),
      ...rows.flatMap((row, i) => [
        svg("line", { x1: margin, x2: width, y1: y(row), y2: y(row), stroke: RULE }),
        svg("text", { x: margin - 10, y: y(row), class: "name" }, names[i]),
      ]),
      ...steps
        .sort((a, b) => Boolean(a.proves) - Boolean(b.proves))
        .map((step) => arc(run, step, place(step.first), place(step.second), across, onChoose)),
      ...sites.map((site) => node(run, site, place(site), chosen.includes(site), onChoose)),
    ),
  );
}

/** Bow each link, so that it passes the residues between its ends rather than through them. */
function arc(run, step, [x1, y1], [x2, y2], across, onChoose) {
  const [dx, dy] = [Math.abs(x2 - x1), y2 - y1];
  const bow = dx ? 0 : Math.sign(dy) * Math.min(across * 0.9, 34 + Math.abs(dy) * 0.4);
  const lift = dy ? 0 : Math.min(34, dx * 0.3) * (step.fate === "broken" ? -1 : 1);
  const kind = `${step.proves ? "proof" : "context"} ${step.relation}`;
  const d = `M${x1} ${y1}Q${(x1 + x2) / 2 + bow} ${(y1 + y2) / 2 - lift} ${x2} ${y2}`;
  const facts = [step.fate, SEQUELS[step.later], step.weight && `weight ${step.weight}`];
  const title = `${toldStep(run, step)} ${facts.filter(Boolean).join(", ")}`;
  const path = svg("path", { d, stroke: stepColour(step), class: kind }, svg("title", {}, title));
  path.addEventListener("click", () => onChoose([step.first, step.second]));
  return path;
}

function node(run, site, [x, y], chosen, onChoose) {
  const text = `${run.letters[site]}${run.position(site)}`;
  const [width, { height }] = [Math.max(NODE.width, 8 * text.length + 6), NODE];
  const fill = run.isAligned(site) ? residueColour(run.letters[site]) : "white";
  const element = svg(
    "g",
    { class: chosen ? "residue chosen" : "residue", transform: `translate(${x} ${y})` },
    svg("rect", { x: -width / 2, y: -height / 2, width, height, rx: height / 2, fill }),
    svg("text", {}, text),
    svg("title", {}, run.told(site)),
  );
  element.addEventListener("click", () => onChoose([site]));
  return element;
}
