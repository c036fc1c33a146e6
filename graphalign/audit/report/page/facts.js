// The facts that the tables of audit/explain/verdicts.py ask for, as facts.py there defines them.

function siteFacts(run, asked) {
  const [site, { sites }] = [run.original[asked], run];
  return {
    ...run.facts,
    ...followingFacts(run, site),
    aligned: run.isAligned(site),
    proposed: run.edgesAt(site).length > 0,
    doubtful: Boolean(sites.doubtful[site]),
    given: sites.given_in[site] >= 0,
    trusted: sites.given_in[site] === 0 && !run.facts.assessed,
    raised_by_copies: run.shown.confidence[site] !== sites.confidence[site],
    column: sites.column[site] + 1,
    given_column: sites.given_column[site] + 1,
    partners: counted(run.groupSize[run.group(site)] - 1, "residue"),
    confidence: amount(sites.confidence[site]),
    shown_confidence: amount(run.shown.confidence[site]),
  };
}

function pairFacts(run, asked, otherAsked) {
  const [pair, { sites }] = [[run.original[asked], run.original[otherAsked]], run];
  const [[one, other], [low, high]] = [pair, ascending(pair)];
  const same = (column) => column[one] === column[other];
  const placed =
    same(sites.column) && (run.isFollower(high) || pair.every((site) => sites.confidence[site] > 0));
  const movers = pair
    .filter((site) => sites.moved_by[site] !== NONE || (placed && sites.doubtful[site]))
    .sort((a, b) => (sites.doubtful[a] ^ placed) - (sites.doubtful[b] ^ placed));
  const move = movers.map((site) => sites.moved_by[site]).find((each) => each !== NONE) ?? NONE;
  const doubted = sites.confidence[one] <= sites.confidence[other] ? one : other;
  const facts = {
    ...run.facts,
    ...edgeFacts(run, run.decidingEdge(one, other)),
    ...followingFacts(run, one, other),
    same_site: one === other,
    same_sequence: same(run.sequenceOf),
    same_column: same(sites.column),
    aligned: run.group(asked) === run.group(otherAsked),
    completed_together: run.isFollower(high) ? null : same(sites.completed),
    placed_together: placed,
    given_together: same(sites.given_in) && sites.given_in[one] !== NONE,
    banned: run.bans.some(([first, second]) => first === low && second === high),
    compared: wereCompared(run, run.sequenceOf[low], run.sequenceOf[high]),
    outside_band: isOutsideBand(run, low, high),
    move,
    refined_together: sites.refined[one] === NONE ? null : sites.refined[one] === sites.refined[other],
    mover: run.isFollower(high) ? run.told(doubted) : movers.map(run.told)[0],
    one: run.told(asked),
    other: run.told(otherAsked),
    column: sites.column[one] + 1,
    other_column: sites.column[other] + 1,
    given_column: sites.given_column[one] + 1,
    other_given_column: sites.given_column[other] + 1,
    is_weighed: false,
  };
  const isFixed = facts.given_together && !facts.assessed;
  if (facts.follows || facts.same_sequence || isFixed || !facts.has_graph) return facts;
  Object.assign(facts, matchFacts(run, one, other), tieFacts(run, one, other));
  return { ...facts, ...rivalFacts(run, one, other, facts), is_weighed: true };
}

function followingFacts(run, ...sites) {
  const told = unique(sites)
    .filter(run.isFollower)
    .map((site) => toldFollowing(run, site));
  return { follows: told.length > 0, following: told.join("; ") };
}

function toldFollowing(run, site) {
  const { first, leader, weight, basis } = run.segments;
  const own = first.findLastIndex((start) => start <= site);
  const facts = {
    assessed: run.facts.assessed,
    given: run.sites.given_column[site] !== NONE,
    basis: basis[own],
    weight: amount(weight[own]),
    follower: run.told(site),
    leader: leader[own] === NONE ? null : run.told(leader[own] + site - first[own]),
  };
  return say(FOLLOWINGS, facts);
}

function edgeFacts(run, edge) {
  if (edge === NONE) return { edge, proposed: false };
  const { edges, fragments, decisions } = run;
  const [fragment, history] = [edges.fragment[edge], run.history(edge)];
  const decision = history.at(-1)?.decision ?? NONE;
  const named = (sites) => (sites[decision] >= 0 ? run.told(sites[decision]) : null);
  const facts = {
    ...run.facts,
    evidence: edges.evidence[edge],
    anchor: fragment - run.pins + 1,
    first_segment: run.segment(fragments.first[fragment], fragments.length[fragment]),
    second_segment: run.segment(fragments.second[fragment], fragments.length[fragment]),
    weight: amount(edges.weight[edge]),
    own: amount(edges.own[edge]),
    fragment_weight: amount(fragments.weight[fragment]),
    round: fragments.round[fragment],
    first_round: fragments.round[fragment] <= EVIDENCE_ROUND,
    source: named(decisions.source),
    sink: named(decisions.sink),
    dropped: named(decisions.dropped),
    edge,
    proposed: true,
    fate: edges.fate[edge],
    first_fate: FATE_NAMES[history[0]?.fate ?? Fate.KEPT],
    edge_decision: decision,
    demanded: Boolean(edges.is_anchor[edge]),
  };
  return { ...facts, origin: say(ORIGINS, facts) };
}

function wereCompared({ comparisons: { one, other } }, low, high) {
  return !one.length || rowsWith(one, low).some((row) => other[row] === high);
}

function isOutsideBand({ bands: { top, bottom, left, right }, sequenceOf }, low, high) {
  const band = where(
    top.length,
    (row) => sequenceOf[top[row]] === sequenceOf[low] && sequenceOf[left[row]] === sequenceOf[high],
  );
  const covers = (row) =>
    top[row] <= low && low < bottom[row] && left[row] <= high && high < right[row];
  return band.length > 0 && !band.some(covers);
}
