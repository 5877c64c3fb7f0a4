const TRIES = 6;
const KEPT = 16;
const kept = new Map();

export const pause = (ms) => new Promise((done) => setTimeout(done, ms));

// A busy station answers 503, and is asked again.
export async function get(path) {
  for (let attempt = 1; ; attempt++) {
    const response = await fetch(`api/${path}`);
    if (response.ok) return response.json();
    if (response.status !== 503 || attempt === TRIES) throw new Error(`${path}: HTTP ${response.status}`);
    await pause(300 * attempt);
  }
}

// A revision never changes, so the last few answers are kept, as `prepare` leaves them.
export function ofDay({ date, revision }, topic, prepare = (answer) => answer) {
  const path = `days/${date}/${topic}?revision=${revision}`;
  const answer = kept.get(path) ?? get(path).then(prepare);
  kept.delete(path);
  kept.set(path, answer);
  answer.catch(() => kept.delete(path));
  if (kept.size > KEPT) kept.delete(kept.keys().next().value);
  return answer;
}
