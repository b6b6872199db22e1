import { MAX_INT } from '#identity';
import type { BssRecord, BssSegment, BssUid } from '../record.js';
import { COMPACT, DOMAINS, SPACED, type Literal, type Literals } from './record-literals.js';

const [QUOTE, BACKSLASH, MINUS, ZERO, NEWLINE] = [0x22, 0x5c, 0x2d, 0x30, 0x0a];
const LARGEST_LONG = '9223372036854775807';

/**
 * The fast way through Avro JSON lines: it reads a record straight from the bytes when it is spelt the usual
 * way, in the schema's order and in plain ASCII. Any other line is left to `recordFromJson`.
 */
export class RecordScanner {
  /** Where the next line starts. */
  position = 0;
  private readonly view: DataView;
  protected readonly texts: Literals;
  protected matches = true;

  /** `lines` holds whole lines, each ended by a line feed. */
  constructor(protected readonly lines: Buffer) {
    this.view = new DataView(lines.buffer, lines.byteOffset, lines.length);
    this.texts = lines.toString('latin1', 0, 8) === '{"uid": ' ? SPACED : COMPACT;
  }

  /** The next line's record; or undefined, and then the line is still to be taken with `takeLine`. */
  scan(): BssRecord | undefined {
    const start = this.position;
    this.matches = true;
    const uid = this.uid();
    if (uid) {
      const segments = [this.segment()];
      while (this.matches && this.skip(this.texts.nextSegment)) segments.push(this.segment());
      if (this.matches && this.skip(this.texts.end)) return { uid, segments };
    }
    this.position = start;
    return undefined;
  }

  takeLine(): Buffer {
    const start = this.position;
    const end = this.lines.indexOf(NEWLINE, start);
    this.position = end < 0 ? this.lines.length : end + 1;
    return this.lines.subarray(start, this.position);
  }

  protected uid(): BssUid | undefined {
    const { texts } = this;
    if (this.skip(texts.long)) {
      const id = this.digits();
      return this.skip(texts.segmentsAfterLong) ? { type: 'xandr', id } : undefined;
    }
    const uid = this.uidRecord();
    return this.skip(texts.segmentsAfterRecord) ? uid : undefined;
  }

  private uidRecord(): BssUid | undefined {
    const { texts } = this;
    if (this.skip(texts.device)) {
      const id = this.string();
      this.after(texts.domain);
      for (const { domain, literal } of DOMAINS) if (this.skip(literal)) return { type: domain, id };
      return undefined;
    }
    if (this.skip(texts.eid))
      return { type: 'eid', source: this.string(), id: this.after(texts.id).string() };
    if (this.skip(texts.ifa)) {
      const id = this.string();
      return { type: 'ifa', ifa_type: this.after(texts.type).string(), id };
    }
    if (!this.skip(texts.external)) return undefined;
    const id = this.string();
    return { type: 'external', member_id: this.after(texts.memberId).integer(), id };
  }

  protected segment(): BssSegment {
    const { texts } = this;
    const segment = { id: this.integer(), code: '', member_id: 0, expiration: 0, timestamp: 0, value: 0 };
    if (!this.skip(texts.noCodeOrMember)) {
      segment.code = this.after(texts.code).string();
      segment.member_id = this.after(texts.memberId).integer();
      this.after(texts.expiration);
    }
    segment.expiration = this.integer();
    if (!this.skip(texts.noTimestamp)) {
      segment.timestamp = this.after(texts.timestamp).integer(Number.MAX_SAFE_INTEGER);
      this.after(texts.value);
    }
    segment.value = this.integer();
    return segment;
  }

  protected skip({ length, words, lastWord }: Literal): boolean {
    const { view, position } = this;
    if (position + length > this.lines.length) return false;
    if (view.getInt32(position + length - 4, true) !== lastWord) return false;
    for (let word = 0; word < words.length; word++) {
      if (view.getInt32(position + word * 4, true) !== words[word]) return false;
    }
    this.position += length;
    return true;
  }

  private after(literal: Literal): this {
    if (!this.skip(literal)) this.matches = false;
    return this;
  }

  private integer(most = MAX_INT): number {
    const { lines } = this;
    const isNegative = lines[this.position] === MINUS;
    const start = isNegative ? this.position + 1 : this.position;
    let at = start;
    let value = 0;
    for (let digit = lines[at]! - ZERO; digit >= 0 && digit <= 9; digit = lines[++at]! - ZERO)
      value = value * 10 + digit;
    if (at === start || value > most || (lines[start] === ZERO && at > start + 1)) this.matches = false;
    this.position = at;
    return isNegative ? 0 - value : value;
  }

  private digits(): string {
    const { lines, position } = this;
    let at = position;
    while (lines[at]! >= ZERO && lines[at]! <= ZERO + 9) at++;
    const id = lines.toString('latin1', position, at);
    if (
      at === position ||
      lines[position] === ZERO ||
      id.length > 19 ||
      (id.length === 19 && id > LARGEST_LONG)
    )
      this.matches = false;
    this.position = at;
    return id;
  }

  private string(): string {
    const { lines } = this;
    const start = this.position + 1;
    let at = start;
    for (let byte = lines[at]!; byte !== QUOTE && byte >= 0x20 && byte < 0x80 && byte !== BACKSLASH;)
      byte = lines[++at]!;
    if (lines[start - 1] !== QUOTE || lines[at] !== QUOTE) this.matches = false;
    this.position = at + 1;
    return at === start ? '' : lines.toString('latin1', start, at);
  }
}
