"""Time limits that grow with the shop, such as n*m/2*60ms."""

import ast
import math
import operator
import re
from typing import Any

from noidle.errors import InputError, quote

_SIGNS = {
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Add: operator.add,
    ast.Sub: operator.sub,
}


def limit_for(given: float | str, jobs: int, machines: int) -> dict[str, Any]:
    """The fields of `Settings`. `n` and `m` are the numbers of jobs and machines."""
    if not isinstance(given, str):
        return {"time_limit": given}
    text = re.sub(r"\s*([^\w\s.]|m?s$)\s*", r"\1", given.strip().lower())
    unit = re.search("(?<=[^*/+-])ms$|s$|$", text)[0]  # type: ignore[index]
    formula, sizes = text.removesuffix(unit), {"n": jobs, "m": machines}

    def value(node: ast.expr) -> float:
        if isinstance(node, ast.BinOp):
            return float(_SIGNS[type(node.op)](value(node.left), value(node.right)))
        return float(sizes[node.id] if isinstance(node, ast.Name) else ast.unparse(node))

    try:
        seconds = value(ast.parse(formula[:200], mode="eval").body) / (1000 if unit == "ms" else 1)
    except (SyntaxError, KeyError, ValueError, ArithmeticError):
        seconds = math.nan
    if not 0 < seconds <= 1e9 or len(formula) > 200:
        raise InputError(
            f"{quote(given)} is no time limit; give seconds above 0, or a product of numbers, the "
            "jobs n and the machines m, as in n*m/2*60ms"
        )
    return {"time_limit": seconds, "time_formula": text if re.search("[nm]", formula) else None}
