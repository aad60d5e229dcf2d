import type { SyntaxNode } from "@lezer/common";
import { parser } from "@lezer/python";
import { lineAt, truncate } from "../../base/words.js";
import { type Json, type JsonObject, set } from "../../jupyter/protocol/json.js";

/** A test class, with the attributes that can be read without running its code. */
export interface Definition {
  name: string;
  attributes: JsonObject;
  notes: string[];
}

class NotLiteral extends Error {}

function childrenOf(node: SyntaxNode | null): SyntaxNode[] {
  const children: SyntaxNode[] = [];
  for (let child = node?.firstChild; child; child = child.nextSibling)
    if (child.name !== "Comment") children.push(child);
  return children;
}

const operandsOf = (nodes: SyntaxNode[]): SyntaxNode[] => nodes.filter(({ name }) => !/^[()[\]{},:]$/.test(name));

/** The classes of a Python file that derive from jupyter_kernel_test's. The file is parsed, and never run. */
export function readPythonClasses(source: string): Definition[] {
  const textOf = (node: SyntaxNode | null | undefined): string => (node ? source.slice(node.from, node.to) : "");
  const constants = new Map<string, Json>();
  const classes = new Map<string, Definition>();

  /**
   * Evaluates a list of samples. An item that is not a literal is left out with a note, and the other items are kept.
   */
  const samples = (list: SyntaxNode, scope: Map<string, Json>, notes: string[]): Json[] =>
    operandsOf(childrenOf(list)).flatMap((item) => {
      try {
        return [evaluate(item, textOf, scope, notes)];
      } catch (error) {
        if (!(error instanceof NotLiteral)) throw error;
        notes.push(`line ${lineAt(source, item.from)}: this item is not a literal`);
        return [];
      }
    });

  /** Binds the names of an assignment; returns them if its value is not a literal. */
  const assign = (statement: SyntaxNode, scope: Map<string, Json>, notes: string[]): string[] => {
    const parts = childrenOf(statement);
    const equals = parts.findLastIndex(({ name }) => name === "AssignOp");
    const names = parts
      .slice(0, Math.max(equals, 0))
      .filter(({ name }) => name === "VariableName")
      .map(textOf);
    try {
      const values = parts.slice(equals + 1);
      const items = values
        .filter(({ name }) => name !== ",")
        .map((node) =>
          scope !== constants && node.name === "ArrayExpression"
            ? samples(node, scope, notes)
            : evaluate(node, textOf, scope, notes),
        );
      if (parts.slice(0, equals).some(({ name }) => name === ",")) throw new NotLiteral();
      for (const name of names) scope.set(name, values.length > 1 ? items : (items[0] ?? null));
      return [];
    } catch (error) {
      if (!(error instanceof NotLiteral)) throw error;
      for (const name of names) scope.delete(name);
      return names;
    }
  };

  for (const outer of childrenOf(parser.parse(source).topNode)) {
    const statement = outer.name === "DecoratedStatement" ? (outer.lastChild as SyntaxNode) : outer;
    if (statement.name === "AssignStatement") assign(statement, constants, []);
    if (statement.name !== "ClassDefinition") continue;
    const bases = childrenOf(statement.getChild("ArgList")).map(textOf);
    const parents = bases.flatMap((base) => classes.get(base) ?? []);
    if (parents.length === 0 && !bases.some((base) => /(?:^|\.)(?:Kernel|IopubWelcome)Tests$/.test(base))) continue;

    const name = textOf(statement.getChild("VariableName"));
    const attributes: JsonObject = Object.assign({}, ...parents.reverse().map((parent) => parent.attributes));
    const scope = new Map(constants);
    const notes: string[] = [];
    for (const member of childrenOf(statement.getChild("Body"))) {
      const line = `line ${lineAt(source, member.from)}`;
      const method = (member.name === "DecoratedStatement" ? member.lastChild : member)?.getChild("VariableName");
      if (member.name === "AssignStatement") {
        const unknown = assign(member, scope, notes);
        notes.push(...unknown.map((each) => `${line}: ${each} is not a literal`));
        for (const each of member.getChildren("VariableName").map(textOf)) {
          if (scope.has(each) && new RegExp(`\\b${each}\\s*[:=]`).test(textOf(member)))
            set(attributes, each, scope.get(each) as Json);
        }
      } else if (/FunctionDefinition|DecoratedStatement/.test(member.name)) {
        if (/^(?:test|setUp|tearDown)/.test(textOf(method)))
          notes.push(`${line}: ${textOf(method)} is code, which is never run`);
      } else if (!/^(?::|ExpressionStatement|PassStatement)$/.test(member.name)) {
        notes.push(`${line}: "${truncate(textOf(member).split("\n", 1)[0] ?? "", 50)}" is code, which is never run`);
      }
    }
    classes.set(name, { name, attributes, notes });
  }
  return [...classes.values()];
}

function evaluate(
  node: SyntaxNode,
  textOf: (node?: SyntaxNode) => string,
  scope: Map<string, Json>,
  notes: string[],
): Json {
  const parts = childrenOf(node);
  const of = (part: SyntaxNode): Json => evaluate(part, textOf, scope, notes);
  const items = (nodes: SyntaxNode[]): Json[] => operandsOf(nodes).map(of);
  switch (node.name) {
    case "String":
      return decodeString(textOf(node));
    case "ContinuedString":
      return items(parts).join("");
    case "Number":
      return Number(textOf(node).replaceAll("_", ""));
    case "Boolean":
      return textOf(node) === "True";
    case "None":
      return null;
    case "ParenthesizedExpression":
      return items(parts)[0] ?? null;
    case "ArrayExpression":
    case "TupleExpression":
    case "SetExpression":
      return items(parts);
    case "DictionaryExpression": {
      const flat = items(parts);
      return Object.fromEntries(flat.flatMap((key, at) => (at % 2 === 0 ? [[String(key), flat[at + 1] ?? null]] : [])));
    }
    case "VariableName":
      if (scope.has(textOf(node))) return scope.get(textOf(node)) as Json;
      break;
    case "BinaryExpression": {
      const [left, right] = textOf(parts[1]) === "+" ? items([parts[0], parts[2]] as SyntaxNode[]) : [];
      if (typeof left === "string" && typeof right === "string") return left + right;
      if (Array.isArray(left) && Array.isArray(right)) return [...left, ...right];
      break;
    }
    case "CallExpression": {
      if (!/^os\.(?:environ\.get|getenv)$/.test(textOf(parts[0]))) break;
      const [variable, fallback] = items(childrenOf(node.getChild("ArgList")));
      if (fallback === undefined) break;
      notes.push(`the variable ${variable} is not read; its default, ${JSON.stringify(fallback)}, is used`);
      return fallback;
    }
  }
  throw new NotLiteral();
}

const ESCAPES: Record<string, string> = {
  "\n": "",
  "\\": "\\",
  "'": "'",
  '"': '"',
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};

function decodeString(literal: string): string {
  const [, prefix, , body] = /^([a-z]*)("""|'''|"|')(.*)\2$/is.exec(literal) ?? [];
  if (body === undefined) throw new NotLiteral();
  if (/r/i.test(prefix ?? "")) return body;
  return body.replace(
    /\\(?:([0-7]{1,3})|x([0-9a-fA-F]{2})|u([0-9a-fA-F]{4})|U([0-9a-fA-F]{8})|(.))/gs,
    (whole, octal, ...rest) => {
      const [byte, unit, wide, char] = rest as (string | undefined)[];
      const code = octal ? Number.parseInt(octal, 8) : Number.parseInt(byte ?? unit ?? wide ?? "0", 16);
      // \N{...} needs Unicode's table of names.
      if (char === "N" || code > 0x10ffff) throw new NotLiteral();
      return char === undefined ? String.fromCodePoint(code) : (ESCAPES[char] ?? whole);
    },
  );
}
