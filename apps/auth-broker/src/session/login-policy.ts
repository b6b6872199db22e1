/** `unknown`: the reply was lost, or is still awaited. `not_counted`: Xandr surely opened no session. */
export type LoginOutcome = 'ok' | 'refused' | 'unknown' | 'not_counted';

export interface PastLogin {
  credential: string;
  outcome: LoginOutcome;
  detail: string | null;
  ageMs: number;
}

export interface Hold {
  state: 'credentials_refused' | 'login_limit' | 'xandr_unavailable';
  detail: string;
  /** 0 once the next login may go. */
  waitMs: number;
}

const MAX_LOGINS = 10;
const WINDOW_MS = 5 * 60_000;

export function loginsInWindow(newestFirst: PastLogin[]): PastLogin[] {
  return newestFirst.filter(({ outcome, ageMs }) => outcome !== 'not_counted' && ageMs < WINDOW_MS);
}

/** Xandr allows ten logins in five minutes, with whichever credentials. */
export function limitHold(newestFirst: PastLogin[]): Hold | undefined {
  const tenth = loginsInWindow(newestFirst)[MAX_LOGINS - 1];
  if (!tenth) return undefined;
  const detail = `Xandr allows ${MAX_LOGINS} logins in 5 minutes, and they are spent`;
  return { state: 'login_limit', detail, waitMs: WINDOW_MS - tenth.ageMs };
}

/** The pause after failed logins. A refusal gets a long one, since repeating it can lock the account. */
export function failureHold(newestFirst: PastLogin[], credential: string): Hold | undefined {
  const own = newestFirst.filter((login) => login.credential === credential);
  const [last] = own;
  if (!last || last.outcome === 'ok') return undefined;
  const refused = last.outcome === 'refused';
  const end = own.findIndex(({ outcome }) => outcome === 'ok' || (outcome === 'refused') !== refused);
  const repeats = (end < 0 ? own.length : end) - 1;
  const pauseMs = refused
    ? Math.min(60_000 * 4 ** repeats, 3_600_000)
    : Math.min(1000 * 2 ** repeats, 30_000);
  return {
    state: refused ? 'credentials_refused' : 'xandr_unavailable',
    detail: last.detail ?? 'a login has had no answer yet',
    waitMs: Math.max(0, pauseMs - last.ageMs),
  };
}

/** What keeps the next login waiting longest, or else the last failure. */
export function holdOf(newestFirst: PastLogin[], credential: string): Hold | undefined {
  const holds = [failureHold(newestFirst, credential), limitHold(newestFirst)];
  return holds.filter((hold) => hold !== undefined).sort((a, b) => b.waitMs - a.waitMs)[0];
}
