"""One module's file, as the statements that give each of its names a value."""

import ast
import functools
import hashlib
import importlib.util
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from noidle.study.edits import bytecode
from noidle.study.edits.bytecode import Holder

_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
IMPORTERS = frozenset({"import_module", "__import__"})


@dataclass(frozen=True)
class Definition:
    text: str
    uses: frozenset[str]  # full names, such as pack.moves.swap
    imports_any: bool  # whether it imports a module whose name it works out as it runs
    attributes: frozenset[str]  # those that it names
    state: frozenset[Holder]  # the attributes that it changes


def absolute(module: str, dots: int, package: str) -> str:
    return importlib.util.resolve_name("." * dots + module, package)


@functools.lru_cache(maxsize=512)
def whole_digest(content: bytes) -> str:
    return hashlib.sha256(ast.dump(_parse(content)).encode()).hexdigest()


class Source:
    def __init__(self, content: bytes, module: str, package: str) -> None:
        self._module, self._package = module, package
        body = [one for one in _parse(content).body if not _is_for_a_script(one)]
        # By name, what it is imported from.
        self.aliases: dict[str, list[str]] = defaultdict(list)
        for statement in body:
            for name, target in self._imports(_outside_definitions(statement)):
                self.aliases[name].append(target)
        self.stars = [target.removesuffix(".*") for target in self.aliases.pop("*", ())]
        self.statements: dict[str, list[ast.stmt]] = defaultdict(list)
        for statement in body:
            for name in set(self._names_set_by(statement)):
                self.statements[name].append(statement)
        self.definition = functools.cache(self._definition)

    def defines(self, name: str) -> bool:
        """Other than as its own submodule."""
        imported = set(self.aliases.get(name, ())) - {f"{self._module}.{name}"}
        return name in self.statements or bool(imported)

    def _definition(self, name: str) -> Definition:
        tree = ast.Module(self.statements[name], type_ignores=[])
        code = compile(tree, self._module, "exec", dont_inherit=True)
        nodes, shared = list(ast.walk(tree)), bytecode.globals_read(code)
        own, by_name = dict(self._imports(nodes)), list(_imported_by_name(nodes))
        uses = set(filter(None, by_name))
        for chain in _chains(tree):
            first, dot, rest = chain.partition(".")
            if first in own:
                uses.add(own[first] + dot + rest)
            elif first in shared:
                uses.add(f"{self._module}.{chain}")
        codes = list(bytecode.with_nested(code))
        written = (holder for one in codes for holder in bytecode.written(one))
        return Definition(
            text=ast.dump(tree),
            uses=frozenset(uses),
            imports_any=None in by_name,
            attributes=frozenset().union(*map(bytecode.names_in, codes)),
            state=frozenset(holder for holder in written if holder.scope == "attribute"),
        )

    def _imports(self, nodes: Iterable[ast.AST]) -> Iterator[tuple[str, str]]:
        for node in nodes:
            if isinstance(node, ast.Import):
                for alias in node.names:
                    top = alias.name.partition(".")[0]
                    yield (alias.asname, alias.name) if alias.asname else (top, top)
            elif isinstance(node, ast.ImportFrom):
                module = absolute(node.module or "", node.level, self._package)
                for alias in node.names:
                    yield alias.asname or alias.name, f"{module}.{alias.name}"

    def _names_set_by(self, statement: ast.stmt) -> Iterator[str]:
        """Also those that it changes, as in `TABLE[key] = 1` or `MOVES.append(swap)`."""
        for node in _outside_definitions(statement):
            changed: list[ast.expr] = []
            if isinstance(node, _DEFINITIONS):
                yield node.name
                changed = [one for one in node.decorator_list if "." in ast.unparse(one)]
            elif isinstance(getattr(node, "ctx", None), ast.Store) and isinstance(node, ast.expr):
                changed = [node]
            elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
                changed = [node.value.func] if isinstance(node.value.func, ast.Attribute) else []
            for target in changed:
                root = _root(target)
                if root and (isinstance(target, ast.Name) or root not in self.aliases):
                    yield root


def _parse(content: bytes) -> ast.Module:
    tree = ast.parse(content)
    _drop_docstrings(tree)
    return tree


def _drop_docstrings(node: ast.AST) -> None:
    if isinstance(node, (ast.Module, *_DEFINITIONS)) and ast.get_docstring(node) is not None:
        del node.body[0]
        node.body = node.body or [ast.Pass(lineno=1, col_offset=0)]
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            _drop_docstrings(child)


def _imported_by_name(nodes: Iterable[ast.AST]) -> Iterator[str | None]:
    """The modules of `importlib.import_module`; None for one that is not spelled out."""
    for call in nodes:
        if not (isinstance(call, ast.Call) and call.args):
            continue
        if (_dotted(call.func) or "").rpartition(".")[2] in IMPORTERS:
            name = call.args[0].value if isinstance(call.args[0], ast.Constant) else None
            yield name if isinstance(name, str) and not name.startswith(".") else None


def _is_for_a_script(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.If) and ast.unparse(statement.test) == "__name__ == '__main__'"


def _outside_definitions(node: ast.AST) -> Iterator[ast.AST]:
    """The nodes whose names are the module's."""
    yield node
    if not isinstance(node, (*_DEFINITIONS, ast.Lambda, ast.comprehension)):
        for child in ast.iter_child_nodes(node):
            yield from _outside_definitions(child)


def _chains(node: ast.AST) -> Iterator[str]:
    """Each name with all the attributes after it."""
    if chain := _dotted(node):
        yield chain
    else:
        for child in ast.iter_child_nodes(node):
            yield from _chains(child)


def _dotted(node: ast.AST) -> str | None:
    if isinstance(node, ast.Attribute) and (before := _dotted(node.value)):
        return f"{before}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else None


def _root(node: ast.expr) -> str | None:
    if isinstance(node, ast.Attribute | ast.Subscript):
        return _root(node.value)
    if isinstance(node, ast.Call):
        return _root(node.func)
    return node.id if isinstance(node, ast.Name) else None
