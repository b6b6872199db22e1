import type { AudienceEvent } from '#contracts';
import { foldCase } from '#identity';
import type { ArrivedEvent } from './arrived-event.js';

/** A contact takes kilobytes while it is worked on. This many are garbage again before V8 would move them. */
const CONTACTS_PER_RUN = 1000;

/** Whom the erasures of one run reach. Which IDs and other keys a contact stands for is not known yet. */
class Erasures {
  private readonly users = new Set<string>();
  private hasContact = false;

  add({ contact, users = [] }: AudienceEvent): void {
    this.hasContact ||= contact !== undefined;
    for (const userKey of users) this.users.add(foldCase(userKey));
  }

  mayBeLiftedBy({ action, routine, device, contact, users = [] }: AudienceEvent): boolean {
    if (action !== 'opt_in' || routine || device !== undefined) return false;
    if (this.hasContact) return true;
    return contact === undefined ? users.some((key) => this.users.has(foldCase(key))) : this.users.size > 0;
  }
}

/** Cuts a batch into runs that are each applied at once. An erasure must have taken effect before an opt-in lifts it. */
export function* runsOf(events: ArrivedEvent[]): Generator<ArrivedEvent[]> {
  let [start, erasures, contacts] = [0, new Erasures(), 0];
  for (const [index, { event }] of events.entries()) {
    if (erasures.mayBeLiftedBy(event) || contacts === CONTACTS_PER_RUN) {
      yield events.slice(start, index);
      [start, erasures, contacts] = [index, new Erasures(), 0];
    }
    if (event.contact !== undefined) contacts++;
    if (event.action === 'erase') erasures.add(event);
  }
  yield events.slice(start);
}
