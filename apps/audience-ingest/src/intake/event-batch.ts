import { parseEvent, PartlyValidEvent, type AudienceEvent } from '#contracts';
import { InvalidInput } from '#identity';
import type { Arrival, ArrivedEvent } from '../model/arrived-event.js';
import type { NewReject, RejectedInput } from './rejects.js';

/** Input on its way in, sorted into events and rejects. */
export class EventBatch {
  readonly events: ArrivedEvent[] = [];
  readonly rejects: NewReject[] = [];

  constructor(private readonly ownMemberId: number | undefined) {}

  /** `read` gives an event as users write it, or throws `InvalidInput`. `describe` runs only for a reject. */
  check(arrival: Arrival, read: () => unknown, describe: () => RejectedInput): void {
    try {
      this.add(
        arrival,
        parseEvent(read(), { ownMemberId: this.ownMemberId, nowMs: arrival.arrivedUs / 1000 }),
      );
    } catch (error) {
      if (!(error instanceof InvalidInput)) throw error;
      if (error instanceof PartlyValidEvent) this.add(arrival, error.validPart);
      this.reject(arrival, error, describe());
    }
  }

  add({ origin, arrivedUs, order }: Arrival, event: AudienceEvent): void {
    this.events.push({ origin, arrivedUs, order, event });
  }

  reject(arrival: Arrival, fault: InvalidInput, input: RejectedInput): void {
    this.rejects.push({ ...arrival, ...input, code: fault.code, reason: fault.message });
  }
}
