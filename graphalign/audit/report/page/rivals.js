// What two residues stand with in place of each other, as audit/explain/rivals.py looks it up.

const capitalised = (text) => text.slice(0, 1).toUpperCase() + text.slice(1);

/** A match's weight and its own probability, each null as far as the run does not know it. */
function weightsOf(run, one, other) {
  const [{ edges, outvoted }, edge] = [run, run.decidingEdge(one, other)];
  if (edge !== NONE) {
    return edges.is_anchor[edge] ? [null, null] : [edges.weight[edge], edges.own[edge] || null];
  }
  const [low, high] = ascending([one, other]);
  const row = rowsWith(outvoted.first, low).find((each) => outvoted.second[each] === high);
  if (row === undefined) return [null, null];
  return [outvoted.weight[row] === NONE ? null : outvoted.weight[row], outvoted.own[row]];
}

const sourcesOn = (run, ...sites) =>
  run.sources.filter((source) => sites.every((s) => source.sequences.includes(run.sequenceOf[s])));

/** What letters alone give a match, or null unless a source knew both rows. */
function byLetters(run, one, other) {
  if (!sourcesOn(run, one, other).length) return null;
  const [{ first, second, own }, [low, high]] = [run.by_letters, ascending([one, other])];
  return own[rowsWith(first, low).find((each) => second[each] === high)] ?? 0;
}

function swing(before, after, fall) {
  const [low, high] = ascending([before, after]);
  const hasSwung = high - low >= LEAST_SWING && high >= SWING_FACTOR * low;
  return hasSwung && (high === after ? "raised" : fall);
}

function matchFacts(run, one, other) {
  const [edge, [weight, own]] = [run.decidingEdge(one, other), weightsOf(run, one, other)];
  const [letters, faint] = [byLetters(run, one, other), `under ${run.facts.recorded_from}`];
  const demanded = edge !== NONE && Boolean(run.edges.is_anchor[edge]);
  return {
    proposed: edge !== NONE,
    demanded,
    tied: run.sites.tie[one] === run.sites.tie[other] && run.sites.tie[one] !== NONE,
    outvoted: edge === NONE && own !== null,
    voted: weight !== null,
    weight: weight ? amount(weight) : ERASED,
    own: amount(own ?? 0),
    swing: swing(own ?? 0, weight ?? 0, "outvoted"),
    shaped: letters !== null && Boolean(letters || own) && !demanded,
    shape_swing: letters !== null && !demanded && swing(letters, own ?? 0, "lowered"),
    shapes: sourcesOn(run, one, other).map((source) => source.name).join(" and "),
    letters: letters ? amount(letters) : faint,
    with_shapes: own ? amount(own) : faint,
  };
}

function tieFacts(run, one, other) {
  const tied = (site) => {
    const [start, stop] = run.sitesOf(run.sequenceOf[site]);
    const offsets = where(stop - start, (offset) => run.sites.tie[start + offset] !== NONE);
    return new Map(offsets.map((offset) => [run.sites.tie[start + offset], start + offset]));
  };
  const theirs = tied(other);
  const ties = [...tied(one)]
    .filter(([tie]) => theirs.has(tie))
    .map(([tie, here]) => [here, theirs.get(tie)]);
  const crosses = ([here, there]) => Math.sign(here - one) !== Math.sign(there - other);
  const distance = ([here]) => Math.abs(here - one);
  const [best] = ties.sort((a, b) => crosses(b) - crosses(a) || distance(a) - distance(b));
  if (!best) return { tie: null, near_tie: false, crosses_tie: false };
  return {
    tie: best.map(run.told).join(" to "),
    near_tie: distance(best) > 0 && distance(best) <= NEAR_TIE,
    crosses_tie: crosses(best),
  };
}

function rivalFacts(run, one, other, facts) {
  const told = [toldRival(run, one, other), toldRival(run, other, one)];
  return { rivals: told.join("; "), strength: capitalised(say(STRENGTHS, facts)) };
}

function toldRival(run, site, other) {
  const partner = partnerOf(run, site, other);
  const facts = { ...run.facts, site: run.told(site), partner: null, other_name: run.name(other) };
  if (partner === NONE) return say(RIVALS, facts);
  Object.assign(facts, matchFacts(run, site, partner), {
    aligned: run.sites.group[site] === run.sites.group[partner],
    partner: run.told(partner),
    faces_gap: run.sequenceOf[partner] !== run.sequenceOf[other],
  });
  const [stands, backing, shape_part] = [STANDINGS, BACKINGS, SHAPE_PARTS].map((t) => say(t, facts));
  return say(RIVALS, { ...facts, stands, backing, shape_part });
}

function partnerOf(run, site, other) {
  const { column, group, confidence } = run.sites;
  const beside = rowsWith(column, column[site]).filter(
    (each) =>
      each !== site &&
      !run.isFollower(each) &&
      (group[each] === group[site] || (confidence[each] && confidence[site])),
  );
  const facing = beside.filter((each) => run.sequenceOf[each] === run.sequenceOf[other]);
  const linked = run.heaviestFirst(run.edgesAt(site), site).map((step) => step.second);
  return [...facing, ...linked.filter((each) => beside.includes(each)), ...beside, NONE][0];
}
