export { compileWhere, type Where } from './matching/where.js';
export { WhereIndex } from './matching/where-index.js';
export { type KeyValues, matchesKeyValues } from './matching/key-values.js';
export { ExpressionError } from './syntax/expression-error.js';
export { type CompiledKeyValues, compileKeyValues, type CompileOptions } from './xandr/compile.js';
export type { KvExp, KvExpression } from './xandr/kv-expression.js';
export { printKeyValues } from './xandr/read.js';
export { sameKeyValues } from './xandr/same.js';
