import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import { Background } from './background.js';

let background;
beforeEach(() => {
  jest.useFakeTimers();
  background = new Background({ info() {}, warn() {} });
});
afterEach(() => jest.useRealTimers());

test('a step runs again at once while there is more work, and else after its interval or a wake', async () => {
  let runs = 0;
  const loop = background.repeat('work', 1000, async () => ++runs < 3);
  await jest.advanceTimersByTimeAsync(999);
  expect(runs).toBe(3);
  await jest.advanceTimersByTimeAsync(1);
  loop.wake();
  await jest.advanceTimersByTimeAsync(0);
  expect(runs).toBe(5);
});

test('failures back off, and a wake does not cut that short', async () => {
  const step = jest.fn(() => Promise.reject(new Error('away')));
  const loop = background.repeat('work', 1, step);
  await jest.advanceTimersByTimeAsync(200 + 400 + 799);
  loop.wake();
  await jest.advanceTimersByTimeAsync(0);
  expect(step).toHaveBeenCalledTimes(3);
});

test('stopping waits for the step under way', async () => {
  let finished = false;
  background.repeat('work', 1000, () =>
    new Promise((resolve) => setTimeout(resolve, 50)).then(() => (finished = true)),
  );
  await jest.advanceTimersByTimeAsync(1);
  const stopped = background.stop().then(() => finished);
  await jest.advanceTimersByTimeAsync(50);
  expect(await stopped).toBe(true);
});
