import { MEMORY_LIMIT_MB } from '../../support/memory.js';

export interface Figure {
  name: string;
  value: number;
  unit: string;
  target?: { atLeast: number } | { atMost: number };
}

function isMet({ value, target }: Figure): boolean | undefined {
  return target && ('atLeast' in target ? value >= target.atLeast : value <= target.atMost);
}

function lineOf(figure: Figure): string {
  const { name, value, unit, target } = figure;
  const shown = value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
  const bound = target && ('atLeast' in target ? `at least ${target.atLeast}` : `at most ${target.atMost}`);
  const verdict = bound ? `${isMet(figure) ? 'met' : 'MISSED'}: ${bound}` : '';
  return `${name.padEnd(64)} ${shown.padStart(9)} ${unit.padEnd(10)} ${verdict}`.trimEnd();
}

/** Prints each figure as it is measured, or all of them as JSON at the end. */
export class Report {
  private readonly figures: Figure[] = [];

  constructor(private readonly asJson: boolean) {}

  add(name: string, value: number, unit: string, target?: Figure['target']): void {
    const figure = { name, value, unit, target };
    this.figures.push(figure);
    (this.asJson ? console.error : console.log)(lineOf(figure));
  }

  memory(name: string, megabytes: number): void {
    this.add(`${name}, peak memory`, megabytes, 'MB', { atMost: MEMORY_LIMIT_MB });
  }

  end(): void {
    if (this.asJson)
      console.log(
        JSON.stringify(
          this.figures.map((each) => ({ ...each, met: isMet(each) })),
          null,
          2,
        ),
      );
  }
}
