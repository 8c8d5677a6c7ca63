"""The errors that can be planted in a source file, one at a time."""

import ast
import copy
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

_OPERATORS: dict[type, tuple[type, ...]] = {
    ast.Add: (ast.Sub,),
    ast.Sub: (ast.Add,),
    ast.Mult: (ast.Div,),
    ast.Div: (ast.Mult,),
    ast.FloorDiv: (ast.Mult,),
    ast.Mod: (ast.FloorDiv,),
    ast.Pow: (ast.Mult,),
    ast.LShift: (ast.RShift,),
    ast.RShift: (ast.LShift,),
    ast.BitAnd: (ast.BitOr,),
    ast.And: (ast.Or,),
    ast.Or: (ast.And,),
    ast.Lt: (ast.GtE, ast.LtE),
    ast.LtE: (ast.Gt, ast.Lt),
    ast.Gt: (ast.LtE, ast.GtE),
    ast.GtE: (ast.Lt, ast.Gt),
    ast.Eq: (ast.NotEq,),
    ast.NotEq: (ast.Eq,),
    ast.Is: (ast.IsNot,),
    ast.IsNot: (ast.Is,),
    ast.In: (ast.NotIn,),
    ast.NotIn: (ast.In,),
}
_PAIRS = [("min", "max"), ("minimum", "maximum"), ("argmin", "argmax"), ("any", "all"), ("sin", "cos")]
_OTHER_FUNCTION = dict(_PAIRS) | {b: a for a, b in _PAIRS} | {"tan": "sin", "log": "log2", "log2": "log", "exp": "exp2"}
_DROPPED_FUNCTIONS = {"abs", "sqrt", "radians", "clip"}
_UNTOUCHED_FIELDS = {"annotation", "returns", "decorator_list"}
_LIMITS = {"ge", "gt", "le", "lt", "strict"}


@dataclass(frozen=True)
class Mutant:
    """A file with one node replaced."""

    path: Path
    name: str
    """The file, the definition and the change. It has no line number, so that it outlasts edits elsewhere."""
    lines: range
    """Of the statement."""
    in_function: bool
    parent: ast.AST
    field: str
    replacement: object
    tree: ast.Module

    @contextmanager
    def planted(self) -> Iterator[ast.Module]:
        """The file's tree, which its mutants share, with this error in it."""
        original = getattr(self.parent, self.field)
        setattr(self.parent, self.field, self.replacement)
        try:
            yield ast.fix_missing_locations(self.tree)
        finally:
            setattr(self.parent, self.field, original)


def mutants_of(path: Path) -> list[Mutant]:
    """All but those in a message, an annotation or the limit of a setting, which change no figure."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    found, uses = [], Counter[str]()

    def visit(parent: ast.AST, scope: str, statement: ast.AST, in_function: bool) -> None:
        for field, value in ast.iter_fields(parent):
            inside = in_function or (isinstance(parent, ast.FunctionDef) and field == "body")
            children = value if isinstance(value, list) else [value]
            for index, node in enumerate(children):
                if not isinstance(node, ast.AST) or field in _UNTOUCHED_FIELDS or _changes_no_figure(node):
                    continue
                own = node if isinstance(node, ast.stmt) else statement
                for changed in _changes(node, is_condition=field in ("test", "ifs")):
                    name = f"{path}: {scope or _target(own)}: {_brief(node)} -> {_brief(changed, node)}"
                    uses[name] += 1
                    name += f" #{uses[name]}" if uses[name] > 1 else ""
                    new = [*children[:index], changed, *children[index + 1 :]] if value is children else changed
                    found.append(Mutant(path, name, _lines(own), inside, parent, field, new, tree))
                is_definition = isinstance(node, ast.FunctionDef | ast.ClassDef)
                visit(node, f"{scope}.{node.name}".lstrip(".") if is_definition else scope, own, inside)

    visit(tree, "", tree, False)
    return found


def _changes_no_figure(node: ast.AST) -> bool:
    is_limit = isinstance(node, ast.keyword) and node.arg in _LIMITS
    return is_limit or isinstance(node, ast.Raise | ast.Assert | ast.JoinedStr)


def _changes(node: ast.AST, *, is_condition: bool) -> Iterator[ast.AST]:
    if is_condition and not isinstance(node, ast.Compare | ast.UnaryOp):
        yield ast.UnaryOp(ast.Not(), node)
    match node:
        case ast.BinOp() | ast.AugAssign() | ast.BoolOp():
            yield from (_with(node, op=other()) for other in _OPERATORS.get(type(node.op), ()))
        case ast.Compare(ops=ops):
            for i, op in enumerate(ops):
                yield from (_with(node, ops=[*ops[:i], other(), *ops[i + 1 :]]) for other in _OPERATORS[type(op)])
        case ast.UnaryOp():
            yield node.operand
        case ast.Constant(value=bool()):
            yield _with(node, value=not node.value)
        case ast.Constant(value=int() | float() | complex()):
            yield _with(
                node, value=node.value + 1 if isinstance(node.value, int) or not node.value else node.value * 1.1
            )
        case ast.Call():
            yield from _changed_calls(node)
    if isinstance(node, ast.AugAssign | ast.Continue | ast.Break):
        yield ast.Pass()


def _changed_calls(call: ast.Call) -> Iterator[ast.AST]:
    key = "attr" if isinstance(call.func, ast.Attribute) else "id"
    name = getattr(call.func, key, "")
    if name in _OTHER_FUNCTION:
        yield _with(call, func=_with(call.func, **{key: _OTHER_FUNCTION[name]}))
    if name in _DROPPED_FUNCTIONS and call.args and not isinstance(call.args[0], ast.Starred):
        yield call.args[0]
    if name in ("replace", "_replace"):
        yield from (_with(call, keywords=[k for k in call.keywords if k is not left]) for left in call.keywords)


def _with(node: ast.AST, **fields: object) -> ast.AST:
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _lines(statement: ast.AST) -> range:
    """Of a statement with a body, only those of its head."""
    body = getattr(statement, "body", None)
    return range(statement.lineno, max(body[0].lineno, statement.lineno + 1) if body else statement.end_lineno + 1)


def _target(statement: ast.AST) -> str:
    return ast.unparse(statement).split(" = ")[0].split(":")[0][:40]


def _brief(node: ast.AST, original: ast.AST | None = None) -> str:
    """A long expression is shown from just before the place where it differs."""
    text = f"{node.value:.6g}" if type(getattr(node, "value", None)) is float else ast.unparse(node)
    before = ast.unparse(original) if original else ""
    same = next((i for i, (a, b) in enumerate(zip(text, before, strict=False)) if a != b), len(text) if before else 0)
    start = same - 20 if len(text) > 60 and same > 40 else 0
    return ("…" if start else "") + text[start : start + 60] + ("…" if len(text) > start + 60 else "")
