// The answer for one or two sites. Python decided and worded it: this takes the first row of a
// table that fits the facts, and adds whatever witnesses.py found beforehand.

const fits = (facts) => (row) => Object.entries(row.when).every(([name, is]) => facts[name] === is);
const fill = (text, facts) => text.replace(/\{(\w+)\}/g, (_, name) => facts[name]);
const say = (table, facts) => fill(table.find(fits(facts)).says, facts);
const sayAll = (table, facts) => table.filter(fits(facts)).map((row) => fill(row.says, facts));

function explain(run, one, other = one) {
  const sites = unique([one, other]);
  const about = one === other ? aboutSite(run, one) : aboutPair(run, one, other);
  const { facts, rule, opening, found, details, witnesses } = about;
  const decision = facts[rule.cites] ?? NONE;
  const notes = unique(sites.flatMap((site) => run.notes[run.sequenceOf[site]]));
  return {
    sites,
    aligned: facts.aligned,
    verdict: rule.verdict,
    decision: decision === NONE ? null : decision + 1,
    reason: `${opening} ${fill(rule.says, facts)}${found?.ending ?? ""}.`,
    details: [...notes, ...details, ...(found?.details ?? [])],
    witnesses: [...(found?.witnesses ?? []), ...witnesses].filter(({ steps }) => steps.length),
    lacks: (!found && rule.witness) || "the full account",
  };
}

function aboutSite(run, asked) {
  const [site, facts] = [run.original[asked], siteFacts(run, asked)];
  const listed = (caption, held) => {
    const edges = run.edgesAt(site).filter((edge) => holds(run.edges.fate[edge]) === held);
    return edgeList(run, caption, edges, site);
  };
  return {
    facts,
    rule: SITE_RULES.find(fits(facts)),
    opening: run.told(asked),
    found: unpackFinding(run, run.findings.sites[site]),
    details: sayAll(SITE_REMARKS, facts),
    witnesses: [listed(WORDS.held, true), listed(WORDS.lost, false)],
  };
}

function aboutPair(run, one, other) {
  const facts = pairFacts(run, one, other);
  const rule = PAIR_RULES.find(fits(facts));
  const found =
    rule.cites === "edge_decision" ? unpackFinding(run, run.findings.edges[facts.edge]) : null;
  const waiting = run.waiting.filter((row) => row.includes(one) && row.includes(other));
  const hasRivals = facts.is_weighed && !facts.aligned && !facts.placed_together;
  const details = [
    ...run.edgesBetween(run.original[one], run.original[other]).map((edge) => toldEdge(run, edge)),
    ...(hasRivals && !rule.shows_rivals ? [fill(WORDS.instead, facts)] : []),
    ...sayAll(PAIR_REMARKS, facts),
    ...waiting.map((row) => row.at(-1)),
  ];
  const witnesses = [];
  if (rule.cites === "move") {
    const caption = fill(WORDS.moved, { number: facts.move + 1 });
    witnesses.push(edgeList(run, caption, run.edgesOf(facts.move)));
  } else if (facts.proposed && !found) {
    const steps = [run.edgeStep(facts.edge, run.original[one])];
    witnesses.push({ kind: "path", caption: WORDS.own_edge, steps });
  }
  return { facts, rule, opening: say(OPENINGS, facts), found, details, witnesses };
}

function toldEdge(run, edge) {
  const told = ({ fate, decision }) =>
    fill(WORDS.effect, { fate: FATE_NAMES[fate], number: decision + 1 });
  const history = run.history(edge).map(told).join(", then ") || "kept";
  return fill(WORDS.proposal, { ...edgeFacts(run, edge), history });
}

function edgeList(run, caption, edges, start) {
  return { kind: "edges", caption, steps: run.heaviestFirst(edges, start) };
}

function unpackFinding(run, packed) {
  if (!packed) return null;
  const [[ending, ...details], witnesses] = packed.map((each) =>
    each.map((i) => run.findings.parts[i]),
  );
  const step = (fields) => {
    const [relation, first, second, fate, later] = fields;
    return fields.length === 2
      ? run.edgeStep(...fields)
      : { relation, first, second, weight: null, fate, later };
  };
  const witness = ([kind, caption, steps]) =>
    kind === "edges"
      ? edgeList(run, caption, run.edgesOf(steps))
      : { kind, caption, steps: steps.map(step) };
  return { ending, details, witnesses: witnesses.map(witness) };
}
