"""A document as LaTeX: a whole article, whose tables can also be copied out."""

from collections.abc import Callable

from noidle.reporting.document import Alert, Chart, Document, Table

_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[margin=2cm]{geometry}
\usepackage{booktabs,float,graphicx,longtable}
\begin{document}"""
_ESCAPES = str.maketrans(
    {
        **{sign: f"\\{sign}" for sign in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # After a row's end, a bracket or a star would be read as its argument.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)
_LETTERS_A_LINE = 100
_LONGEST_UNWRAPPED = 45
_ROWS_A_PAGE = 45


def to_latex(document: Document, figure_path: Callable[[Chart], str]) -> str:
    blocks = [_PREAMBLE, rf"\title{{{_escape(document.title)}}}\author{{}}\date{{}}\maketitle"]
    for section in document.sections:
        blocks.append(rf"\section{{{_escape(section.title)}}}")
        for part in section.parts:
            if isinstance(part, str):
                blocks.append(_escape(part))
            elif isinstance(part, Alert):
                blocks.append(rf"\textbf{{{_escape(part.text)}}}")
            elif isinstance(part, Table):
                blocks += _tables(part, f"{section.title}: " * section.names_its_tables)
            else:
                blocks.append(
                    rf"\begin{{figure}}[H]\centering\includegraphics[width=0.8\linewidth]"
                    rf"{{{figure_path(part)}}}\caption{{{_escape(part.title)}}}"
                    rf"\label{{fig:{part.key}}}\end{{figure}}"
                )
    return "\n\n".join([*blocks, r"\end{document}"]) + "\n"


def _tables(table: Table, subject: str) -> list[str]:
    lines = [table.headers, *([cell.text for cell in row] for row in table.rows)]
    longest = [max(map(len, column)) for column in zip(*lines, strict=True)]
    parts: list[str] = []
    for columns in table.panels(
        [min(width, _LONGEST_UNWRAPPED) + 3 for width in longest], _LETTERS_A_LINE
    ):
        kinds = "".join(
            "r"
            if table.is_numeric(c)
            else r"p{0.65\linewidth}"
            if longest[c] > _LONGEST_UNWRAPPED
            else "l"
            for c in columns
        )
        header, *rows = (" & ".join(_escape(line[c]) for c in columns) + r" \\" for line in lines)
        if table.totals:
            rows.insert(-1, r"\midrule")
        caption = _escape(subject + table.title) + f", part {len(parts) + 1}" * bool(parts)
        label = table.key.replace(" ", "-") + f"-{len(parts) + 1}" * bool(parts)
        naming, head = (
            rf"\caption{{{caption}}}\label{{tab:{label}}}",
            rf"\toprule {header} \midrule",
        )
        if len(rows) <= _ROWS_A_PAGE:
            opening = [
                r"\begin{table}[H]\centering\small",
                naming,
                rf"\begin{{tabular}}{{{kinds}}}",
                head,
            ]
            closing = r"\end{tabular}\end{table}"
        else:
            opening = [rf"{{\small\begin{{longtable}}{{{kinds}}}", rf"{naming} \\"]
            opening += [rf"{head} \endfirsthead", rf"{head} \endhead"]
            closing = r"\end{longtable}}"
        parts.append("\n".join([*opening, *rows, r"\bottomrule", closing]))
    return parts


def _escape(text: str) -> str:
    return text.translate(_ESCAPES)
