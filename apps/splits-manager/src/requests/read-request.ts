import { z } from 'zod';
import type { SplitsDesired } from '#contracts';
import { InvalidInput, parseJson } from '#identity';
import { type LineItemFacts, lineItemFactsSchema, type Split, splitsSchema } from '#splits';

const contentSchema = z.object({ splits: splitsSchema, line_item: lineItemFactsSchema });

/** The manifest inside a request. Throws `InvalidInput`. */
export function readRequest(request: SplitsDesired): { splits: Split[]; lineItem: LineItemFacts } {
  const { data, error } = contentSchema.safeParse({
    splits: parseJson(request.splits),
    line_item: parseJson(request.line_item),
  });
  if (error) throw new InvalidInput('invalid_splits', z.prettifyError(error));
  return {
    splits: data.splits,
    lineItem: { ...data.line_item, id: request.line_item_id, advertiser_id: request.advertiser_id },
  };
}
