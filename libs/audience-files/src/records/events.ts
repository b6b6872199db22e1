import { bssSegment, EXPIRATION } from '#bss';
import { parseEvent, PartlyValidEvent, type AudienceEvent } from '#contracts';
import { fromUserKey, InvalidInput } from '#identity';
import type { Batch, ReadOptions } from '../batch.js';

interface Line {
  row: number;
  cells: string[];
}

function addEntries(event: AudienceEvent, { row, cells }: Line, batch: Batch): void {
  const { action, users = [], occurredUs } = event;
  if (action !== 'add' && action !== 'remove')
    throw new InvalidInput('invalid_event', `an audience file cannot carry "${action}"; use flightline send`);
  if (users.length === 0)
    throw new InvalidInput(
      'invalid_event',
      'an audience file needs "ids": only the service knows a contact\'s; use flightline send',
    );
  const segment =
    action === 'remove'
      ? bssSegment({ code: event.audience, expiration: EXPIRATION.remove })
      : bssSegment({
          code: event.audience,
          expiration: event.ttlMinutes,
          value: event.value,
          timestamp: Math.floor((event.startsAtMs ?? 0) / 1000),
        });
  for (const user of users)
    batch.entries.push({
      row,
      uid: fromUserKey(user),
      segments: [segment],
      origin: 'event',
      cells,
      occurredUs,
    });
}

/** An event's audience is its segment's code. */
export function readEvent(json: unknown, line: Line, batch: Batch, { memberId }: ReadOptions): void {
  try {
    addEntries(parseEvent(json, { ownMemberId: memberId }), line, batch);
  } catch (error) {
    if (error instanceof PartlyValidEvent) addEntries(error.validPart, line, batch);
    throw error;
  }
}
