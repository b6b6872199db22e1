import { type Expression, isComparison, isNumber, looksLikeNumber, SYMBOLS, type Value } from './tree.js';

const PLAIN_WORD = /^[\p{L}\p{N}_.*:/@-]+$/u;
const KEYWORD = /^(?:and|or|not|in)$/i;

function printText(text: string, mustQuote = false): string {
  const isPlain = !mustQuote && PLAIN_WORD.test(text) && !KEYWORD.test(text);
  return isPlain ? text : `"${text.replace(/["\\]/g, '\\$&')}"`;
}

function printValue(value: Value): string {
  return isNumber(value) ? value.text : printText(value.text, looksLikeNumber(value.text));
}

function printOperand(operand: Expression): string {
  return isComparison(operand) || operand.operator === 'not' ? print(operand) : `(${print(operand)})`;
}

export function print(expression: Expression): string {
  if (isComparison(expression)) {
    const values = expression.values.map(printValue).join(', ');
    const test =
      expression.operator === 'in' ? `in [${values}]` : `${SYMBOLS[expression.operator]} ${values}`;
    return `${printText(expression.key)} ${test}`;
  }
  if (expression.operator === 'not') return `NOT (${print(expression.operands[0])})`;
  return expression.operands.map(printOperand).join(` ${expression.operator.toUpperCase()} `);
}
