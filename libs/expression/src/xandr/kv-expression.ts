import { type Expression, isComparison, isNumber } from '../syntax/tree.js';

export interface KvExp {
  typ: Expression['operator'];
  sbe?: { exp: KvExp }[];
  key?: string;
  vtp?: 'num' | 'str' | 'nma' | 'sta';
  vnm?: number;
  vst?: string;
  vna?: number[];
  vsa?: string[];
}

export interface KvExpression {
  header: { an_version: string; client_version: string };
  exp: KvExp;
}

/** Takes a simplified tree, in which no list mixes numbers and text. */
export function toKvExpression(expression: Expression): KvExpression {
  return { header: { an_version: '1.0', client_version: '1.0' }, exp: toExp(expression) };
}

function toExp(expression: Expression): KvExp {
  const typ = expression.operator;
  if (!isComparison(expression))
    return { typ, sbe: expression.operands.map((operand) => ({ exp: toExp(operand) })) };
  const { key, values } = expression;
  const [first] = values;
  if (typ !== 'in')
    return isNumber(first)
      ? { typ, key, vtp: 'num', vnm: toNumber(first) }
      : { typ, key, vtp: 'str', vst: first.text };
  return isNumber(first)
    ? { typ, key, vtp: 'nma', vna: values.map(toNumber) }
    : { typ, key, vtp: 'sta', vsa: values.map((value) => value.text) };
}

function toNumber({ text }: { text: string }): number {
  // JSON has no negative zero.
  return Number(text) || 0;
}
