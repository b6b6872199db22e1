import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { type SplitsWrite, type XandrSplit, xandrSplitsSchema } from '#splits';
import { type CallOptions, isXandrError, undefinedIfNotFound, XandrClient, XandrError } from '#xandr';

/** Xandr's answer to a custom model, or to a default that is the only active split, as well as to its own troubles. */
export function isInternalServerError(error: unknown): error is XandrError {
  return isXandrError(error) && (error.httpStatus === 500 || /internal server error/i.test(error.message));
}

function pathOf(lineItemId: number): string {
  return `/budget-splitter/${lineItemId}/splits`;
}

@Injectable()
export class SplitsApi {
  constructor(private readonly client: XandrClient) {}

  async read(lineItemId: number, options?: CallOptions): Promise<XandrSplit[]> {
    // Xandr answers 404 for a line item without splits.
    const reply = await this.client.get<unknown>(pathOf(lineItemId), options).catch(undefinedIfNotFound);
    const { data, error } = xandrSplitsSchema.safeParse(reply ?? []);
    if (error)
      throw new XandrError(
        'refused',
        `Xandr's splits are not in the documented form: ${z.prettifyError(error)}`,
      );
    return data;
  }

  /** Resolves to the whole set as Xandr then holds it. */
  async write(lineItemId: number, write: SplitsWrite, options: CallOptions): Promise<XandrSplit[]> {
    if (!('body' in write)) {
      await this.client.delete(pathOf(lineItemId), options).catch(undefinedIfNotFound);
      return [];
    }
    const reply = await this.client[write.action]<unknown>(pathOf(lineItemId), {
      ...options,
      body: write.body,
    });
    return xandrSplitsSchema.safeParse(reply).data ?? this.read(lineItemId, options);
  }

  /** Whether Xandr answers at all, which tells a fault of these splits from an outage. */
  async isAnswering(lineItemId: number, options: CallOptions): Promise<boolean> {
    return this.client.get('/line-item', { ...options, query: { id: lineItemId, fields: 'id' } }).then(
      () => true,
      (error: unknown) => isXandrError(error) && !error.transient,
    );
  }
}
