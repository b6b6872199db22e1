import { setImmediate as nextTurn } from 'node:timers/promises';

// Applying one opt-out takes some thirty statements, and the answer to each waits for whatever has the thread. So
// work on many items gives it up every millisecond or two.

export const ITEMS_PER_TURN = 100;

export { nextTurn };

export async function forEachInTurns<Item>(
  items: Iterable<Item>,
  visit: (item: Item) => void,
): Promise<void> {
  let count = 0;
  for (const item of items) {
    visit(item);
    if (++count % ITEMS_PER_TURN === 0) await nextTurn();
  }
}
