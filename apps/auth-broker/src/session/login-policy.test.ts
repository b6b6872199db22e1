import { expect, test } from '@jest/globals';
import { holdOf } from './login-policy.js';

const past = (outcome, seconds, credential = 'mine') => ({
  credential,
  outcome,
  detail: outcome,
  ageMs: seconds * 1000,
});
const times = (count, outcome, seconds) => Array.from({ length: count }, () => past(outcome, seconds));

test.each([
  ['the first login may go', [], undefined],
  ['the tenth may go', times(9, 'ok', 1), undefined],
  ['the eleventh waits for the oldest of ten', [...times(9, 'ok', 1), past('ok', 200)], ['login_limit', 100]],
  ['a login leaves the window after five minutes', [...times(9, 'ok', 1), past('ok', 300)], undefined],
  ['a lost reply counts as a login', [past('ok', 0), ...times(9, 'unknown', 60)], ['login_limit', 240]],
  ['a login that never reached Xandr does not', [past('ok', 0), ...times(20, 'not_counted', 60)], undefined],
  ['a refusal pauses for a minute', [past('refused', 10)], ['credentials_refused', 50]],
  ['a second one for four', [past('refused', 0), past('refused', 60)], ['credentials_refused', 240]],
  ['and none for more than an hour', times(9, 'refused', 600), ['credentials_refused', 3000]],
  ['corrected credentials are tried at once', [past('refused', 0, 'old')], undefined],
  [
    'a success ends the series',
    [past('refused', 0), past('ok', 1), past('refused', 2)],
    ['credentials_refused', 60],
  ],
  ['an outage pauses briefly', times(2, 'not_counted', 0), ['xandr_unavailable', 2]],
  ['and for half a minute at most', times(2000, 'not_counted', 0), ['xandr_unavailable', 30]],
])('%s', (_rule, history, expected) => {
  const hold = holdOf(history, 'mine');
  expect(hold && [hold.state, hold.waitMs / 1000]).toEqual(expected);
});
