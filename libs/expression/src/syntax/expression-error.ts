import { InvalidInput } from '#identity';

const EXCERPT_REACH = 50;

export class ExpressionError extends InvalidInput {
  readonly line?: number;
  readonly column?: number;
  /** The source around the fault, and a caret under it. */
  readonly excerpt?: string;

  constructor(reason: string, place?: { source: string; at: number }) {
    super('invalid_expression', reason);
    if (!place) return;
    const lines = place.source.slice(0, place.at).split('\n');
    const before = [...(lines.at(-1) ?? '')];
    const after = place.source.slice(place.at, place.at + EXCERPT_REACH).split('\n')[0];
    const shown = before.slice(-EXCERPT_REACH);
    const text = `${shown.join('')}${after}`.toWellFormed().replace(/\p{Cc}/gu, ' ');
    this.line = lines.length;
    this.column = before.length + 1;
    this.excerpt = `${text}\n${' '.repeat(shown.length)}^`;
    const line = place.source.trimEnd().includes('\n') ? `line ${this.line}, ` : '';
    this.message = `${line}column ${this.column}: ${reason}`;
  }
}
