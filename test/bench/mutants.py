"""Lists every mechanical one-line change in some functions of a file, as JSON.

Usage: python mutants.py FILE PATTERN, where PATTERN matches the functions' names.
"""

import ast
import copy
import json
import re
import sys

SWAPS = {
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
    ast.Lt: ast.GtE,
    ast.Gt: ast.LtE,
    ast.And: ast.Or,
    ast.Or: ast.And,
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
}


def changed(node):
    """The text that may stand in a node's place, if any may."""
    other = copy.deepcopy(node)
    if isinstance(node, ast.Constant) and isinstance(node.value, (bool, int, str)):
        value = node.value
        return repr(not value if isinstance(value, bool) else value + (1 if isinstance(value, int) else "x"))
    if isinstance(node, ast.Compare) and type(node.ops[0]) in SWAPS:
        other.ops[0] = SWAPS[type(node.ops[0])]()
    elif isinstance(node, (ast.BoolOp, ast.BinOp)) and type(node.op) in SWAPS:
        other.op = SWAPS[type(node.op)]()
    elif isinstance(node, (ast.Expr, ast.Assign, ast.AugAssign)):
        return "pass"
    else:
        return None
    return f"({ast.unparse(other)})"


def is_inert(statement):
    """Documentation, logging and assertions send no message."""
    is_docstring = isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
    return is_docstring or re.match(r"self\.log\.|warnings\.|assert |import |from ", ast.unparse(statement))


def expressions_of(statement):
    """A statement's own nodes, without those of the statements in it."""
    for child in ast.iter_child_nodes(statement):
        if isinstance(child, ast.expr) and child is not getattr(statement, "annotation", None):
            yield from (node for node in ast.walk(child) if not isinstance(child, ast.JoinedStr))


def changes_in(statement, lines):
    changes = [(node, changed(node)) for node in [statement, *expressions_of(statement)]]
    if isinstance(statement, (ast.If, ast.While)):
        changes.append((statement.test, f"not ({ast.unparse(statement.test)})"))
    for node, text in changes:
        if text is not None and node.lineno == node.end_lineno:
            old = lines[node.lineno - 1].encode()
            new = (old[: node.col_offset] + text.encode() + old[node.end_col_offset :]).decode()
            if parses([*lines[: node.lineno - 1], new, *lines[node.lineno :]]):
                yield {"line": node.lineno, "statement": statement.lineno, "text": new}


def parses(lines):
    try:
        return ast.parse("\n".join(lines))
    except SyntaxError:
        return None


with open(sys.argv[1], encoding="utf-8") as file:
    source = file.read().split("\n")
functions = [
    node
    for node in ast.walk(parses(source))
    if isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef)) and re.fullmatch(sys.argv[2], node.name)
]
statements = {node for each in functions for top in each.body for node in ast.walk(top) if isinstance(node, ast.stmt)}
active = sorted((each for each in statements if not is_inert(each)), key=lambda each: (each.lineno, each.col_offset))
mutants = [change for each in active for change in changes_in(each, source)]
print(json.dumps({"statements": [each.lineno for each in active], "mutants": mutants}))
