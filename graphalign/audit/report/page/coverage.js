// What the evidence never looked at: some pairs of sequences, and most of a long pair's table.

const PARTNERS_NAMED = 8;

/** Explain two sites that no evidence could have paired. Return null for any others. */
function whyUnexamined(run, one, other) {
  const because = (cause, details) =>
    finding("never proposed", `the pair was never proposed, because ${cause}`, { details });
  if (!comparedWith(run, run.sequenceOf[one]).includes(run.sequenceOf[other])) {
    return because("their sequences were not compared directly", toldPartners(run, one, other));
  }
  const details = toldBand(run, ...ascending([one, other]));
  return details.length ? because("it lay outside the band that was computed", details) : null;
}

function comparedWith(run, sequence) {
  const { one, other } = run.comparisons;
  if (!one.length) return where(run.distinctCount, (each) => each !== sequence);
  const rows = [...rowsWith(one, sequence), ...rowsWith(other, sequence)];
  return ascending(rows.map((row) => one[row] + other[row] - sequence));
}

/** Say what the sites' sequences were compared with, unless all pairs were. */
function toldPartners(run, ...sites) {
  if (!run.comparisons.one.length) return [];
  return sites.map((site) => {
    const partners = comparedWith(run, run.sequenceOf[site]);
    const names = partners.slice(0, PARTNERS_NAMED).map((partner) => run.names[partner]);
    const more = partners.length > names.length ? ` and ${partners.length - names.length} more` : "";
    return `${run.name(site)} was compared with ${names.join(", ") || "nothing"}${more}.`;
  });
}

/** Say where the band lay, if it missed this pair. */
function toldBand(run, low, high) {
  const [[start, stop], [from, to]] = [low, high].map((site) => run.sitesOf(run.sequenceOf[site]));
  const { top, bottom, left, right } = run.bands;
  const ofPair = (each) => from <= left[each] && left[each] < to;
  if (!where(top.length, (each) => start <= top[each] && top[each] < stop && ofPair(each)).length) return [];
  const [row] = where(top.length, (each) => top[each] <= low && low < bottom[each] && ofPair(each));
  if (row !== undefined && left[row] <= high && high < right[row]) return [];
  const rivals = row === undefined ? "nothing" : run.segment(left[row], right[row] - left[row]);
  return [
    "Their sequences were compared only in a band, which follows any pins and anchors and, if " +
      `need be, their best chain of exact matches. It set ${run.told(low)} against ${rivals}.`,
  ];
}
