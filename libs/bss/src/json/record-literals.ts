import { DEVICE_DOMAINS } from '#identity';

/** Text that is compared four bytes at a time. The last word overlaps the one before it if need be. */
export class Literal {
  readonly length: number;
  readonly words: Int32Array;
  readonly lastWord: number;

  constructor(text: string) {
    const bytes = Buffer.from(text);
    this.length = bytes.length;
    this.words = Int32Array.from({ length: (bytes.length - 1) >> 2 }, (_, word) =>
      bytes.readInt32LE(word * 4),
    );
    this.lastWord = bytes.readInt32LE(bytes.length - 4);
  }
}

export const DOMAINS = DEVICE_DOMAINS.map((domain) => ({ domain, literal: new Literal(`"${domain}"`) }));

const TEXTS = {
  long: '{"uid":{"long":',
  device: '{"uid":{"device_id":{"id":',
  eid: '{"uid":{"eid":{"source":',
  ifa: '{"uid":{"ifa":{"id":',
  external: '{"uid":{"external_id":{"id":',
  domain: ',"domain":',
  id: ',"id":',
  type: ',"type":',
  segmentsAfterLong: '},"segments":[{"id":',
  segmentsAfterRecord: '}},"segments":[{"id":',
  code: ',"code":',
  memberId: ',"member_id":',
  expiration: ',"expiration":',
  timestamp: ',"timestamp":',
  value: ',"value":',
  // What nearly every segment has, each in one comparison.
  noCodeOrMember: ',"code":"","member_id":0,"expiration":',
  noTimestamp: ',"timestamp":0,"value":',
  nextSegment: '},{"id":',
  end: '}]}\n',
};
export type Literals = Record<keyof typeof TEXTS, Literal>;

function literals(space: string): Literals {
  const entries = Object.entries(TEXTS).map(([name, text]) => [
    name,
    new Literal(text.replace(/[:,]/g, `$&${space}`)),
  ]);
  return Object.fromEntries(entries) as Literals;
}

/** As avro-tools and `JSON.stringify` write it, and as Python's `json.dumps` does. */
export const [COMPACT, SPACED] = [literals(''), literals(' ')];
