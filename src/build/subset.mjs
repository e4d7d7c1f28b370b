// Checks that a file of the kernel means the same as JavaScript and as WebAssembly: src/kernel/README.md.

import { dirname, join } from 'node:path/posix';
import { parseAst } from 'rolldown/parseAst';

const words = (text) => new Set(text.trim().split(/\s+/));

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

const isNumber = (node) => node.type === 'Literal' && typeof node.value === 'number';
const isBitwise = (node) => ['&', '|', '^', '<<', '>>'].includes(node.operator);
const isOutermost = (ancestors) => ancestors.every(({ type }) => !/Function|Statement|Expression/.test(type));
const isTopLevelValue = (ancestors) => ancestors.at(-1).type === 'VariableDeclarator' && isOutermost(ancestors);

/** What is wrong with a node, if anything. */
function faultOf(node, ancestors, file) {
  const { type, operator } = node;
  const parent = ancestors.at(-1);
  if (!CONSTRUCTS.has(type)) return `${type} is not in the subset`;
  if (operator && !OPERATORS.has(operator)) return `the operator ${operator} is not in the subset`;
  if (node.async || node.generator || node.optional || node.kind === 'var') return 'this form is not in the subset';
  if (
    node.source &&
    !(node.source.value.startsWith('.') && join(dirname(file), node.source.value).startsWith('src/kernel/'))
  )
    return 'an import from outside the kernel';
  if (type === 'FunctionDeclaration' && !isOutermost(ancestors)) return 'a closure';
  if (type === 'ArrowFunctionExpression' && !(node.expression && isTopLevelValue(ancestors)))
    return 'a closure, or an arrow function with a block';
  if (
    type === 'ArrayExpression' &&
    !(isTopLevelValue(ancestors) && node.elements.every((item) => typeof item?.value === 'string'))
  )
    return 'an array that is no constant list of strings';
  if (type === 'VariableDeclarator' && !node.init) return 'a variable with no first value';
  if (type === 'Identifier' && /^(undefined|NaN|Infinity)$/.test(node.name)) return `${node.name} is no integer`;
  if (type === 'Literal' && (node.regex || node.bigint || node.raw === 'null')) return `${node.raw} is no integer`;
  if (isNumber(node) && !(/^(0[xb][\da-f_]+|[\d_]+)$/i.test(node.raw) && (node.value < 2 ** 31 || isBitwise(parent))))
    return `${node.raw} is no 32-bit integer`;
  if (operator === '/' && !isBitwise(parent)) return 'a division that is not cut to an integer, as in (a / b) | 0';
  if (operator === '>>>' && !(isBitwise(parent) || (isNumber(node.right) && node.right.value % 32 > 0)))
    return '>>> that may give more than 31 bits; mask it, or use unsigned()';
  if (type === 'MemberExpression' && !node.computed && !PROPERTIES.has(node.property.name))
    return `.${node.property.name} is not in the subset`;
  if (
    TABLE_MAKERS.has(node.callee?.name) &&
    !isTopLevelValue(ancestors) &&
    !ancestors.some(({ id }) => id?.name === 'byteSet')
  )
    return 'a table that is no top-level constant';
  return undefined;
}

/** Each fault as `file:line: reason`. */
export function faultsOutsideSubset(source, file) {
  const faults = [];
  const visit = (node, ancestors) => {
    const fault = faultOf(node, ancestors, file);
    if (fault) faults.push(`${file}:${source.slice(0, node.start).split('\n').length}: ${fault}`);
    else for (const child of Object.values(node).flat()) if (child?.type) visit(child, [...ancestors, node]);
  };
  visit(parseAst(source, { lang: 'ts' }), []);
  return faults;
}
