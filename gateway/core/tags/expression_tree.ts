/** A parsed expression: a constant, a tag, or an operator or function with its operands. */
export type Expression = number | boolean | { tag: string } | { op: string; args: Expression[] };
