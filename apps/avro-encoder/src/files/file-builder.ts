import { Injectable } from '@nestjs/common';
import type { BssFormat } from '#bss';
import type { Transaction } from '#database';
import { InjectSettings } from '#service';
import { Outcomes } from '../outcomes/outcomes.js';
import { Segment, type DeliveryFile } from '../schema/entities.js';
import type { EncoderSettings } from '../settings.js';
import { encodeFile, type FileRow, type FileTotals } from './encode-file.js';
import {
  createSibling,
  dropSuperseded,
  moveRows,
  recount,
  returnUnready,
  splitFile,
} from './reshape-file.js';
import type { ScratchFile } from './scratch-file.js';
import type { SegmentName } from './to-bss-segment.js';

const PAGE_ROWS = 5000;
const ROWS = `
  SELECT user_key, audience_id, removal, value,
    coalesce(starts_at_s, 0)::float8 AS starts_at_s, coalesce(expires_at_s, 0)::float8 AS expires_at_s
  FROM sent WHERE file_id = $1 ORDER BY user_key`;
const NOT_CARRIED =
  "the seat's legacy format cannot carry these changes (their kind of ID, a separator in the ID, or a later start)";

export interface BuiltFile extends FileTotals {
  format: BssFormat['kind'];
}

@Injectable()
export class FileBuilder {
  constructor(
    private readonly outcomes: Outcomes,
    @InjectSettings() private readonly settings: EncoderSettings,
  ) {}

  /** Brings a file that was cut earlier up to date. */
  async refresh(transaction: Transaction, file: DeliveryFile): Promise<void> {
    await dropSuperseded(transaction, file.id);
    await returnUnready(transaction, file.id);
    await recount(transaction, file.id);
  }

  /** Encodes a file into `scratch`. Undefined if there is nothing to upload: it was empty, or had to be split. */
  async build(
    transaction: Transaction,
    file: DeliveryFile,
    scratch: ScratchFile,
  ): Promise<BuiltFile | undefined> {
    const format: BssFormat = this.settings.legacyFormat ?? {
      kind: 'avro',
      domains: file.ten_domains ? 10 : 7,
    };
    let asideId: number | undefined;
    await transaction.execute(`SET LOCAL cursor_tuple_fraction = 1; SET LOCAL work_mem = '128MB'`);
    const totals = await encodeFile(
      transaction.pages<FileRow>(ROWS, [file.id], PAGE_ROWS),
      scratch.writable(),
      {
        format,
        segments: await this.segmentNames(transaction),
        maxBytes: this.settings.FLIGHTLINE_FILE_MAX_BYTES,
        nowS: Math.floor(Date.now() / 1000),
        setAside: async (rows) => {
          asideId ??= await createSibling(transaction, file.id);
          await moveRows(transaction, rows, file.id, asideId);
        },
      },
    );
    if (asideId !== undefined) await this.outcomes.endFile(transaction, asideId, 'failed', NOT_CARRIED);
    if (totals?.records) return { ...totals, format: format.kind };
    if (totals) await this.outcomes.endFile(transaction, file.id, 'superseded');
    else if (!(await splitFile(transaction, file.id)))
      await this.outcomes.endFile(
        transaction,
        file.id,
        'failed',
        'one user exceeds FLIGHTLINE_FILE_MAX_BYTES',
      );
    return undefined;
  }

  private async segmentNames(transaction: Transaction): Promise<Map<number, SegmentName>> {
    const names = new Map<number, SegmentName>();
    const { legacyFormat, XANDR_MEMBER_ID } = this.settings;
    for (const { id, segment_id, code } of await transaction.manager.find(Segment)) {
      if (segment_id === null) continue;
      // In Avro a segment is named by its id or by its code, never both. The legacy writer picks its fields.
      const byCode = legacyFormat
        ? { code: code ?? '', member_id: XANDR_MEMBER_ID }
        : { code: '', member_id: 0 };
      names.set(id, { id: segment_id, ...byCode });
    }
    return names;
  }
}
