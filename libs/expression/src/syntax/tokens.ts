import { quote } from '#identity';
import { ExpressionError } from './expression-error.js';

export interface Token {
  kind: 'word' | 'quoted' | 'symbol' | 'end';
  text: string;
  at: number;
}

const SPACE = /\s*/y;
const SYMBOL = /[=!<>]=|=[<>]|<>|&&|\|\||[=!<>()[\],]/y;
// An apostrophe inside a word, as in O'Brien, opens no quotation.
const WORD = /[^\s=!<>()[\],"“”‘\p{Cc}]+/uy;

const FOREIGN_SYMBOLS: Record<string, string> = {
  '&&': 'AND',
  '||': 'OR',
  '!': 'NOT',
  '<>': '!=',
  '=>': '>=',
  '=<': '<=',
};

/** Reads one token at a time, so that a fault early in a huge text costs nothing. */
export class Tokens {
  current: Token;
  private offset = 0;

  constructor(private readonly source: string) {
    this.current = this.read();
  }

  take(): Token {
    const token = this.current;
    this.current = this.read();
    return token;
  }

  isKeyword(keyword: string): boolean {
    return this.current.kind === 'word' && this.current.text.toUpperCase() === keyword;
  }

  /** Passes over the keyword or symbol if it comes next. */
  accept(text: string): boolean {
    const found = this.current.kind === 'symbol' ? this.current.text === text : this.isKeyword(text);
    if (found) this.take();
    return found;
  }

  fail(reason: string, at = this.current.at): never {
    throw new ExpressionError(reason, { source: this.source, at });
  }

  expected(what: string, hint = ''): never {
    const found = this.current.kind === 'end' ? 'the end' : quote(this.current.text);
    this.fail(`expected ${what} but found ${found}${hint && `; ${hint}`}`);
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    const text = pattern.exec(this.source)?.[0];
    this.offset += text?.length ?? 0;
    return text;
  }

  private read(): Token {
    const end = this.offset;
    this.match(SPACE);
    const at = this.offset;
    const first = this.source[at];
    if (first === undefined) return { kind: 'end', text: '', at: end };
    if (first === '"' || first === "'") return { kind: 'quoted', text: this.readQuoted(first), at };
    const symbol = this.match(SYMBOL);
    if (symbol && FOREIGN_SYMBOLS[symbol])
      this.fail(`write ${FOREIGN_SYMBOLS[symbol]} for ${symbol}, or put the value in quotes`, at);
    if (symbol) return { kind: 'symbol', text: symbol, at };
    const word = this.match(WORD);
    if (word) return { kind: 'word', text: word, at };
    this.fail(`${quote(first)} can stand only inside straight quotes (")`, at);
  }

  private readQuoted(mark: string): string {
    for (let at = this.offset + 1; at < this.source.length; at++) {
      if (this.source[at] === '\\') at++;
      else if (this.source[at] === mark) {
        const text = this.source.slice(this.offset + 1, at);
        this.offset = at + 1;
        return text.replace(/\\(["'\\])/g, '$1');
      }
    }
    this.fail(`this quotation has no closing ${mark}`, this.offset);
  }
}
