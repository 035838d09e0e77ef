/** ` Did you mean "x"?` for the candidate nearest to a mistyped name, or nothing if none is near. */
export function suggestName(
  typed: string,
  candidates: Iterable<string>,
  edits = Math.max(2, typed.length >> 1),
): string {
  let best: string | undefined;
  // A name that shares no letter with a short one is no likely slip.
  let least = Math.min(edits + 1, Math.max(typed.length, 2));
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - typed.length) >= least) continue;
    const distance = editDistance(typed.toLowerCase(), candidate.toLowerCase());
    if (distance < least) [best, least] = [candidate, distance];
  }
  return best === undefined ? '' : ` Did you mean "${best}"?`;
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, i) => i);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(row[j]! + (a[i] === b[j] ? 0 : 1), row[j + 1]! + 1, next[j]! + 1));
    }
    row = next;
  }
  return row[b.length]!;
}
