import type { z } from 'zod';

export type Environment = Record<string, string | undefined>;

/** Reads every schema before it throws, so that one start shows all faults. Values are never shown. */
export function readSettings<const Schemas extends z.ZodType[]>(
  env: Environment,
  schemas: Schemas,
): { [Index in keyof Schemas]: z.output<Schemas[Index]> } {
  // Helm and compose files render an unset value as an empty one.
  const given = Object.fromEntries(Object.entries(env).filter(([, value]) => value));
  const results = schemas.map((schema) =>
    schema.safeParse(given, { error: ({ input }) => (input === undefined ? 'is not set' : undefined) }),
  );
  const issues = results.flatMap((result) => result.error?.issues ?? []);
  const faults = new Set(issues.map(({ path, message }) => [...path.slice(0, 1), message].join(' ')));
  if (faults.size > 0) throw new Error(['bad settings:', ...faults].join('\n  '));
  return results.map((result) => result.data) as { [Index in keyof Schemas]: z.output<Schemas[Index]> };
}
