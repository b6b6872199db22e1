import { Controller } from '@nestjs/common';
import { type SplitsOutcome, splitsOutcomes } from '#contracts';
import { Consume } from '#messaging';
import { Reconciler } from './reconciler.js';
import { Worklist } from './worklist.js';

@Controller()
export class OutcomesController {
  constructor(
    private readonly worklist: Worklist,
    private readonly reconciler: Reconciler,
  ) {}

  @Consume(splitsOutcomes)
  async receive(outcomes: SplitsOutcome[]): Promise<void> {
    await this.worklist.receiveOutcomes(outcomes);
    this.reconciler.wake();
  }
}
