import {
  appendFileSync,
  closeSync,
  existsSync,
  openSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from 'node:fs';

type Key = string | number;
type Entry = [table: string, key: Key, row: unknown];

/** Rows in insertion order. A changed row must be `set` again to be saved. */
export class Table<Row> {
  constructor(
    private readonly rows: Map<Key, Row>,
    private readonly save: (key: Key, row: Row | null) => void,
  ) {}

  get size(): number {
    return this.rows.size;
  }

  get(key: Key): Row | undefined {
    return this.rows.get(key);
  }

  all(): Row[] {
    return [...this.rows.values()];
  }

  set(key: Key, row: Row): Row {
    this.save(key, row);
    this.rows.set(key, row);
    return row;
  }

  delete(key: Key): void {
    this.save(key, null);
    this.rows.delete(key);
  }
}

/** Tables in memory, over an optional journal that is written before any reply, so `kill -9` loses nothing. */
export class Store {
  private readonly tables = new Map<string, Map<Key, unknown>>();
  private journal: number | undefined;

  constructor(file?: string) {
    if (!file) return;
    if (existsSync(file)) this.replay(file);
    this.compact(file);
    this.journal = openSync(file, 'a');
  }

  table<Row>(name: string): Table<Row> {
    return new Table(this.rowsOf(name) as Map<Key, Row>, (key, row) => {
      if (this.journal !== undefined) appendFileSync(this.journal, `${JSON.stringify([name, key, row])}\n`);
    });
  }

  /** One sequence for every kind of object, so that an ID used on the wrong service finds nothing. */
  nextId(): number {
    const sequences = this.table<number>('sequences');
    return sequences.set('id', (sequences.get('id') ?? 1000) + 1);
  }

  close(): void {
    if (this.journal !== undefined) closeSync(this.journal);
    this.journal = undefined;
  }

  private rowsOf(name: string): Map<Key, unknown> {
    if (!this.tables.has(name)) this.tables.set(name, new Map());
    return this.tables.get(name)!;
  }

  private replay(file: string): void {
    // What follows the last line break is empty, or a write that was cut off and never acknowledged.
    for (const line of readFileSync(file, 'utf8').split('\n').slice(0, -1)) {
      const [table, key, row] = JSON.parse(line) as Entry;
      if (row === null) this.rowsOf(table).delete(key);
      else this.rowsOf(table).set(key, row);
    }
  }

  private compact(file: string): void {
    const lines = [...this.tables].flatMap(([name, rows]) =>
      [...rows].map(([key, row]) => `${JSON.stringify([name, key, row])}\n`),
    );
    writeFileSync(`${file}.draft`, lines.join(''), { mode: 0o600 });
    renameSync(`${file}.draft`, file);
  }
}
