// Checks that a file of the kernel means the same as JavaScript and as WebAssembly: src/kernel/README.md.

import { dirname, join } from 'node:path/posix';
import { parseAst } from 'rolldown/parseAst';
import type { ESTree } from 'rolldown/utils';

type Node = ESTree.Node;

const words = (text: string): Set<string> => new Set(text.trim().split(/\s+/));

const CONSTRUCTS = words(`
  Program ImportDeclaration ImportSpecifier ExportNamedDeclaration ExportSpecifier VariableDeclaration
  VariableDeclarator FunctionDeclaration ArrowFunctionExpression BlockStatement ExpressionStatement IfStatement
  ForStatement WhileStatement DoWhileStatement BreakStatement ContinueStatement ReturnStatement
  Identifier Literal TemplateLiteral TemplateElement ArrayExpression CallExpression MemberExpression
  AssignmentExpression BinaryExpression LogicalExpression UnaryExpression UpdateExpression ConditionalExpression
  SequenceExpression TSTypeAnnotation TSTypeReference TSTypeOperator TSArrayType
  TSBooleanKeyword TSNumberKeyword TSStringKeyword TSVoidKeyword
`);
const OPERATORS = words(
  '= += -= &= |= ^= <<= >>= === !== < <= > >= + - * / % & | ^ << >> >>> && || ! ~ ++ -- readonly',
);
const PROPERTIES = words('length charCodeAt clz32 setInt32 setUint8');
const TABLE_MAKERS = words('byteSet fixedBytes fixedWords');

const BITWISE_OPERATORS = words('& | ^ << >>');

/** The innermost comes first. */
type Ancestors = readonly Node[];

const isNode = (value: unknown): value is Node => typeof value === 'object' && value !== null && 'type' in value;
const isString = (node: Node | null): boolean => node?.type === 'Literal' && typeof node.value === 'string';
const isBitwise = (node: Node): boolean => node.type === 'BinaryExpression' && BITWISE_OPERATORS.has(node.operator);
const isRealShift = (by: Node): boolean => by.type === 'Literal' && typeof by.value === 'number' && by.value % 32 > 0;
const isOutermost = (ancestors: Ancestors): boolean =>
  ancestors.every(({ type }) => !/Function|Statement|Expression/.test(type));
const isTopLevelValue = (ancestors: Ancestors): boolean =>
  ancestors[0].type === 'VariableDeclarator' && isOutermost(ancestors);
const isInKernel = (path: string, importer: string): boolean =>
  path.startsWith('.') && join(dirname(importer), path).startsWith('src/kernel/');
/** The one function that may make a table, for its callers. */
const definesByteSet = (node: Node): boolean =>
  'id' in node && node.id?.type === 'Identifier' && node.id.name === 'byteSet';

/** A construct, an operator or a modifier that the subset lacks. */
function faultOfForm(node: Node): string | false {
  if (!CONSTRUCTS.has(node.type)) return `${node.type} is not in the subset`;
  if ('operator' in node && !OPERATORS.has(node.operator)) return `the operator ${node.operator} is not in the subset`;
  const hasModifier =
    ('async' in node && node.async) || ('generator' in node && node.generator) || ('optional' in node && node.optional);
  const isVar = node.type === 'VariableDeclaration' && node.kind === 'var';
  return (hasModifier || isVar) && 'this form is not in the subset';
}

function faultOfLiteral({ value, raw }: Extract<Node, { type: 'Literal' }>, parent: Node): string | false {
  if (typeof value === 'string' || typeof value === 'boolean') return false;
  if (typeof value !== 'number') return `${raw} is no integer`;
  const isWhole = /^(0[xb][\da-f_]+|[\d_]+)$/i.test(raw ?? '');
  const fits = value < 2 ** 31 || isBitwise(parent);
  return !(isWhole && fits) && `${raw} is no 32-bit integer`;
}

/** A use of an allowed construct that would mean something else in WebAssembly. */
function faultOfUse(node: Node, ancestors: Ancestors, file: string): string | false {
  const [parent] = ancestors;
  switch (node.type) {
    case 'ImportDeclaration':
    case 'ExportNamedDeclaration':
      return node.source !== null && !isInKernel(node.source.value, file) && 'an import from outside the kernel';
    case 'FunctionDeclaration':
      return !isOutermost(ancestors) && 'a closure';
    case 'ArrowFunctionExpression':
      return !(node.expression && isTopLevelValue(ancestors)) && 'a closure, or an arrow function with a block';
    case 'ArrayExpression':
      return (
        !(isTopLevelValue(ancestors) && node.elements.every(isString)) && 'an array that is no constant list of strings'
      );
    case 'VariableDeclarator':
      return !node.init && 'a variable with no first value';
    case 'Identifier':
      return /^(undefined|NaN|Infinity)$/.test(node.name) && `${node.name} is no integer`;
    case 'Literal':
      return faultOfLiteral(node, parent);
    case 'BinaryExpression':
      if (isBitwise(parent)) return false;
      if (node.operator === '/') return 'a division that is not cut to an integer, as in (a / b) | 0';
      return (
        node.operator === '>>>' &&
        !isRealShift(node.right) &&
        '>>> that may give more than 31 bits; mask it, or use unsigned()'
      );
    case 'MemberExpression':
      return !node.computed && !PROPERTIES.has(node.property.name) && `.${node.property.name} is not in the subset`;
    case 'CallExpression':
      if (node.callee.type !== 'Identifier' || !TABLE_MAKERS.has(node.callee.name)) return false;
      return !isTopLevelValue(ancestors) && !ancestors.some(definesByteSet) && 'a table that is no top-level constant';
    default:
      return false;
  }
}

/** Each fault as `file:line: reason`. */
export function faultsOutsideSubset(source: string, file: string): string[] {
  const faults: string[] = [];
  const visit = (node: Node, ancestors: Ancestors): void => {
    const fault = faultOfForm(node) || faultOfUse(node, ancestors, file);
    if (fault) faults.push(`${file}:${source.slice(0, node.start).split('\n').length}: ${fault}`);
    else for (const child of Object.values(node).flat().filter(isNode)) visit(child, [node, ...ancestors]);
  };
  visit(parseAst(source, { lang: 'ts' }), []);
  return faults;
}
