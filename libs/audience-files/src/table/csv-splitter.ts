import { MAX_LINE_BYTES } from '#bss';
import { unreadable } from '../batch.js';
import { lineTooLong } from '../input/line-blocks.js';

export interface Row {
  /** As a spreadsheet would number it. */
  number: number;
  cells: string[];
}

function closingQuote(text: string, from: number): number {
  let at = text.indexOf('"', from);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

/**
 * Splits blocks of whole lines into cells, by RFC 4180 and with a spreadsheet's patience for stray quotes.
 * csv-parse takes six times as long; docs/audience-files.md has the figures.
 */
export class CsvSplitter {
  private rowNumber = 0;
  /** The block in hand; between blocks, a row whose quoted cell runs on into the next. */
  private text = '';
  // Each is looked for once, however many cells lie before it.
  private nextDelimiter = -1;
  private nextQuote = -1;
  private width = 0;

  constructor(private readonly delimiter: string) {}

  split(block: string): Row[] {
    const staysOpen = this.text !== '' && !block.includes('"');
    this.text += block;
    this.nextDelimiter = this.nextQuote = -1;
    const rows: Row[] = [];
    let start = 0;
    for (let end; !staysOpen && start < this.text.length && (end = this.splitRow(start, rows)) >= 0;)
      start = end + 1;
    this.text = this.text.slice(start);
    if (this.text.length > MAX_LINE_BYTES)
      throw lineTooLong(`row ${this.rowNumber + 1}, whose quote (") may lack its partner,`);
    return rows;
  }

  end(): void {
    if (this.text !== '')
      throw unreadable(`row ${this.rowNumber + 1} opens a quote (") that is never closed`);
  }

  /** Returns where the row ends, or -1 if it does not end in this block. */
  private splitRow(start: number, rows: Row[]): number {
    const { text } = this;
    const delimiterCode = this.delimiter.charCodeAt(0);
    // Rows tend to be of one width, and an array that never grows costs half as much.
    const cells = new Array<string>(this.width);
    let count = 0;
    let lineEnd = this.find('\n', start);
    for (let at = start, end; at <= lineEnd; at = end + 1) {
      end = text.charCodeAt(at) === delimiterCode ? at : this.cellEnd(at, lineEnd);
      if (this.nextQuote < at) this.nextQuote = this.find('"', at);
      if (this.nextQuote < end && text.slice(at, this.nextQuote).trim() === '') {
        const close = closingQuote(text, this.nextQuote + 1);
        if (close < 0) return -1;
        if (close > lineEnd) lineEnd = this.find('\n', close);
        end = this.cellEnd(close, lineEnd);
        cells[count++] =
          text.slice(this.nextQuote + 1, close).replaceAll('""', '"') + text.slice(close + 1, end);
      } else cells[count++] = at === end ? '' : text.slice(at, end);
    }
    if (count < cells.length) cells.length = count;
    this.width = count;
    rows.push({ number: ++this.rowNumber, cells });
    return lineEnd;
  }

  private cellEnd(from: number, lineEnd: number): number {
    if (this.nextDelimiter < from) this.nextDelimiter = this.find(this.delimiter, from);
    return Math.min(this.nextDelimiter, lineEnd);
  }

  private find(char: string, from: number): number {
    const place = this.text.indexOf(char, from);
    return place < 0 ? this.text.length : place;
  }
}
