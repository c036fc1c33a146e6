// What each column holds: its commonest letter, and how well that is conserved.

const CONSERVATION_COLOUR = "#b08a2e";

/** Conservation is the share of all rows that have the commonest letter. A gap counts against it. */
function profileOf(run) {
  const [first, letters] = ["A".charCodeAt(0), 26];
  const counts = new Int32Array(run.width * letters);
  for (let site = 0; site < run.letters.length; site++) {
    const letter = run.letters.charCodeAt(site) - first;
    if (letter >= 0 && letter < letters) counts[run.column(site) * letters + letter]++;
  }
  return Array.from({ length: run.width }, (_, column) => {
    const own = counts.subarray(column * letters, (column + 1) * letters);
    const [most, filled] = [Math.max(...own), own.reduce((a, b) => a + b)];
    const letter = String.fromCharCode(first + own.indexOf(most));
    const conservation = most / run.names.length;
    const shown = conservation >= 0.5 ? letter : letter.toLowerCase();
    return { consensus: 2 * filled >= run.names.length ? shown : "-", conservation };
  });
}
