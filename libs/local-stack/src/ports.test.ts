import { expect, jest, test } from '@jest/globals';

test('callers who know nothing of each other never get the same port', async () => {
  const ports = [];
  // Choosing at random alone would repeat a port in nearly every run.
  for (let caller = 0; caller < 5; caller++) {
    jest.resetModules();
    const { freePort } = await import('./ports.js');
    for (let each = 0; each < 100; each++) ports.push(await freePort());
  }
  expect(new Set(ports).size).toBe(500);
});
