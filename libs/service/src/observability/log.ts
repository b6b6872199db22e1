import { pino, type DestinationStream, type Logger } from 'pino';
import { correlationId } from '#messaging';

/** Leaves out an error's other properties: drivers put statements' values, and so user IDs, in them. */
function describeError(error: unknown): object {
  if (!(error instanceof Error)) return { message: String(error) };
  const { code } = error as { code?: unknown };
  return { type: error.constructor.name, message: error.message, code, stack: error.stack };
}

/** JSON lines with the current correlation id. Pass an error as `err`. Never log a user ID or a secret. */
export class Log {
  private readonly logger: Logger;

  constructor(service: string, level: string, destination: DestinationStream = process.stderr) {
    this.logger = pino(
      {
        level,
        base: { service },
        timestamp: pino.stdTimeFunctions.isoTime,
        formatters: { level: (label) => ({ level: label }) },
        serializers: { err: describeError },
        mixin: () => ({ correlation_id: correlationId() }),
      },
      destination,
    );
  }

  debug(fields: object, message: string): void {
    this.logger.debug(fields, '%s', message);
  }

  info(fields: object, message: string): void {
    this.logger.info(fields, '%s', message);
  }

  warn(fields: object, message: string): void {
    this.logger.warn(fields, '%s', message);
  }

  error(fields: object, message: string): void {
    this.logger.error(fields, '%s', message);
  }
}
