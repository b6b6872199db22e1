import { MAX_LINE_BYTES } from '#bss';
import { unreadable } from '../batch.js';
import { lineTooLong } from '../input/line-blocks.js';

export interface Row {
  /** As a spreadsheet would number it. */
  number: number;
  cells: string[];
}

/** The next place of one character in a text, looked for once however often it is asked for. */
class Finder {
  private place = -1;

  constructor(
    private readonly text: string,
    private readonly char: string,
  ) {}

  from(start: number): number {
    if (this.place < start) this.place = this.text.indexOf(this.char, start);
    if (this.place < 0) this.place = this.text.length;
    return this.place;
  }
}

function closingQuote(text: string, from: number): number {
  let at = text.indexOf('"', from);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

/**
 * Splits blocks of whole lines into cells, by RFC 4180 and with a spreadsheet's patience for stray quotes.
 * csv-parse alone would take longer than a whole import may; docs/audience-files.md has the figures.
 */
export class CsvSplitter {
  private rowNumber = 0;
  /** A row whose quoted cell runs on into the next block. */
  private unfinished = '';

  constructor(private readonly delimiter: string) {}

  split(block: string): Row[] {
    const text = this.unfinished + block;
    const [quotes, delimiters, lineEnds] = [
      new Finder(text, '"'),
      new Finder(text, this.delimiter),
      new Finder(text, '\n'),
    ];
    const rows: Row[] = [];
    let cells: string[] = [];
    let rowStart = 0;
    for (let at = 0; at < text.length;) {
      let end = Math.min(delimiters.from(at), lineEnds.from(at));
      const quote = quotes.from(at);
      if (quote < end && (quote === at || text.slice(at, quote).trim() === '')) {
        const close = closingQuote(text, quote + 1);
        if (close < 0) break;
        end = Math.min(delimiters.from(close), lineEnds.from(close));
        cells.push(text.slice(quote + 1, close).replaceAll('""', '"') + text.slice(close + 1, end));
      } else cells.push(text.slice(at, end));
      at = end + 1;
      if (text[end] === this.delimiter) continue;
      rows.push({ number: ++this.rowNumber, cells });
      cells = [];
      rowStart = at;
    }
    this.unfinished = text.slice(rowStart);
    if (this.unfinished.length > MAX_LINE_BYTES)
      throw lineTooLong(`row ${this.rowNumber + 1}, whose quote (") may lack its partner,`);
    return rows;
  }

  end(): void {
    if (this.unfinished !== '')
      throw unreadable(`row ${this.rowNumber + 1} opens a quote (") that is never closed`);
  }
}
