import { InvalidInput, quote } from '#identity';
import { eventsOf, type Source } from '../contact-change.js';
import { fieldsOf, isFields, listOf, numberOf, timeOf, unreadable, valueAt, type Fields } from '../fields.js';
import { ignored, type Outcome } from '../outcome.js';
import type { Vendor } from '../vendor.js';

/** Stands for a large value that did not change. */
const UNAVAILABLE = '__debezium_unavailable_value';

function readerOf(row: unknown): (field: string) => unknown {
  return (field) => {
    const value = valueAt(row, field);
    return listOf(value)[0] === UNAVAILABLE ? undefined : value;
  };
}

/** A heartbeat, a schema change, or the edge of a transaction. */
function isHousekeeping(change: Fields): boolean {
  const isHeartbeat = Object.keys(change).every((name) => name.startsWith('ts_'));
  return (
    isHeartbeat ||
    'ddl' in change ||
    'tableChanges' in change ||
    change.status === 'BEGIN' ||
    change.status === 'END'
  );
}

function translate(event: Fields, source: Source): Outcome[] {
  if (event.payload === null) return ignored('tombstone');
  const change = isFields(event.payload) && !('op' in event) ? event.payload : event;
  if (change.op === 'm' || (change.op === undefined && isHousekeeping(change))) return ignored('other_type');
  const origin = fieldsOf(change.source);
  if (!['c', 'u', 'd', 'r', 't'].includes(change.op as string))
    throw unreadable('the event has no known "op"; send Debezium\'s whole envelope, not the flattened row');
  if (source.only && !source.only.includes(origin.table as string)) return ignored('other_object');
  if (change.op === 't')
    throw new InvalidInput(
      'source_gap',
      `the table ${quote(origin.table)} was truncated, which names no rows; its users were not removed`,
    );

  const keyField = source.contact ?? 'id';
  const [oldKey, newKey] = [valueAt(change.before, keyField), valueAt(change.after, keyField)];
  // Outside the replica identity, Postgres fills a deleted row's columns with null, "" or 0.
  if (change.op === 'd' ? !oldKey : newKey === undefined)
    throw unreadable(
      `the row has no ${quote(keyField)}; set "contact" to the primary key, or the table to REPLICA IDENTITY FULL`,
    );
  const microseconds = numberOf(origin.ts_us) % 1000;
  const occurredAt = timeOf(
    origin.ts_ms,
    'source.ts_ms',
    microseconds + numberOf(valueAt(change, 'transaction.total_order')),
  );
  const eventsFor = (contact: unknown, isDeleted: boolean): Outcome[] => {
    const membership = source.audience ? { audience: source.audience, isMember: !isDeleted } : undefined;
    const readBefore = oldKey === newKey ? readerOf(change.before) : undefined;
    return eventsOf(
      {
        id: origin.lsn,
        occurredAt,
        contact,
        read: readerOf(change.after),
        readBefore,
        membership,
        deleted: isDeleted ? 'row' : undefined,
      },
      source,
    );
  };
  const leaving = oldKey && oldKey !== newKey ? eventsFor(oldKey, true) : [];
  if (change.op === 'd') return leaving;
  return [...leaving, ...(newKey === null || newKey === '' ? ignored('no_user') : eventsFor(newKey, false))];
}

export const debezium: Vendor = { translate };
