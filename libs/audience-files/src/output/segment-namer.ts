import type { BssFormat, BssSegment } from '#bss';
import { InvalidInput, quote } from '#identity';
import { unreadable, type Entry } from '../batch.js';

export interface SegmentDefaults {
  /** For rows that name no segment, and in place of the events' one audience. */
  segment?: number | undefined;
  segmentCode?: string | undefined;
  memberId?: number | undefined;
}

/** Completes each segment's name: Xandr needs an id, or a code with its member. */
export class SegmentNamer {
  /** Whether some row kept a segment of its own although one was given. */
  passedOver = false;
  private audience: string | undefined;
  private readonly isGiven: boolean;
  private readonly codeNeedsMember: boolean;

  constructor(
    private readonly defaults: SegmentDefaults,
    format: BssFormat,
  ) {
    this.isGiven = Boolean(defaults.segment ?? defaults.segmentCode);
    this.codeNeedsMember = format.kind === 'avro' || format.fields.includes('MEMBER_ID');
  }

  name({ segments, origin }: Entry): readonly BssSegment[] {
    if (!this.isGiven && segments.every(({ id }) => id !== 0)) return segments;
    return segments.map((segment) => this.withMember(this.withName(segment, origin)));
  }

  private withName(segment: BssSegment, origin: Entry['origin']): BssSegment {
    if (origin === 'event' && this.isGiven) this.checkOneAudience(segment.code);
    else if (segment.id !== 0 || segment.code !== '') {
      this.passedOver ||=
        this.isGiven && segment.id !== this.defaults.segment && segment.code !== this.defaults.segmentCode;
      return segment;
    }
    if (!this.isGiven)
      throw new InvalidInput(
        'no_segment',
        'the row names no segment; add a segment_id column, or give --segment',
      );
    return { ...segment, id: this.defaults.segment ?? 0, code: this.defaults.segmentCode ?? '' };
  }

  private withMember(segment: BssSegment): BssSegment {
    if (segment.id !== 0 || segment.member_id !== 0 || !this.codeNeedsMember) return segment;
    if (this.defaults.memberId) return { ...segment, member_id: this.defaults.memberId };
    throw new InvalidInput(
      'no_member',
      `Xandr needs a member id with the segment code ${quote(segment.code)}; give --member-id`,
    );
  }

  private checkOneAudience(audience: string): void {
    if ((this.audience ??= audience) === audience) return;
    throw unreadable(
      `the events name several audiences, ${quote(this.audience)} and ${quote(audience)}, which one segment would mix; leave --segment out`,
    );
  }
}
