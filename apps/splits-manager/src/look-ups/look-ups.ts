import { Injectable } from '@nestjs/common';
import pLimit from 'p-limit';
import { In } from 'typeorm';
import { z } from 'zod';
import {
  type LineItemSplitsPlan,
  SPLITS_BATCH_SIZE,
  type SplitsPlanReply,
  type SplitsPullReply,
} from '#contracts';
import { Database } from '#database';
import { listOf } from '#service';
import {
  type Directory,
  type Echoes,
  heldReferences,
  lineItemFactsSchema,
  planSplits,
  pullSplits,
  splitReferences,
  splitsSchema,
} from '#splits';
import { isXandrError } from '#xandr';
import { LineItem } from '../requests/line-item.js';
import { Names } from '../xandr/names.js';
import { SplitsApi } from '../xandr/splits-api.js';

const READS_AT_ONCE = 4;

const lineItemId = z.int().positive();
const wantedSchema = z.object({
  line_item_id: lineItemId.nullable(),
  splits: splitsSchema,
  line_item: lineItemFactsSchema,
});
type Wanted = z.infer<typeof wantedSchema>;

export const planRequestSchema = z.object({ line_items: listOf(wantedSchema, SPLITS_BATCH_SIZE) });
export const pullRequestSchema = z.object({ line_item_ids: listOf(lineItemId, SPLITS_BATCH_SIZE) });

/** Stops at the first failure, so that an outage is not called a hundred times. */
async function forEach<Item, Result>(
  items: Item[],
  read: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const limit = pLimit(READS_AT_ONCE);
  return limit.map(items, read).finally(limit.clearQueue);
}

/** Answers `plan`, `pull` and the drift check. It writes nothing. */
@Injectable()
export class LookUps {
  constructor(
    private readonly database: Database,
    private readonly api: SplitsApi,
    private readonly names: Names,
  ) {}

  async plan(lineItems: Wanted[]): Promise<SplitsPlanReply> {
    const { directory } = await this.names.lookUp(splitReferences(lineItems.flatMap(({ splits }) => splits)));
    const known = await this.database.manager.find(LineItem, {
      select: { id: true, echoes: true },
      where: { id: In(lineItems.flatMap(({ line_item_id }) => line_item_id ?? [])) },
    });
    const echoes = new Map<number | null, Echoes>(known.map((row) => [Number(row.id), row.echoes]));
    return {
      plans: await forEach(lineItems, (wanted) =>
        this.planOne(wanted, directory, echoes.get(wanted.line_item_id)),
      ),
    };
  }

  async pull(ids: number[]): Promise<SplitsPullReply> {
    const found = await forEach(ids, async (line_item_id) => ({
      line_item_id,
      held: await this.api.read(line_item_id),
    }));
    const { directory } = await this.names.lookUp(heldReferences(found.flatMap(({ held }) => held)));
    return {
      line_items: found.map(({ line_item_id, held }) => ({
        line_item_id,
        splits: held.length > 0 ? pullSplits(held, directory) : null,
      })),
    };
  }

  private async planOne(
    { line_item_id: id, splits, line_item }: Wanted,
    directory: Directory,
    echoes?: Echoes,
  ): Promise<LineItemSplitsPlan> {
    // A line item that is still to be made has only the creatives that its manifest lists.
    const lineItem = { ...line_item, id, ...(id === null && { creatives: line_item.creatives ?? [] }) };
    try {
      const held = id === null ? [] : await this.api.read(id);
      const { write, after: _, ...plan } = planSplits({ splits, held, lineItem, directory, echoes });
      return { action: write.action, ...plan };
    } catch (error) {
      if (!isXandrError(error) || error.transient) throw error;
      return { action: 'none', changes: [], notes: [], warnings: [], errors: [error.message], missing: [] };
    }
  }
}
