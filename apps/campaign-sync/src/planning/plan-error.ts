/** An object cannot be made to match its manifest, and waiting will not help. The message gives the cure. */
export class PlanError extends Error {
  override readonly name = 'PlanError';
}
