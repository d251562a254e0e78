"""Writing all the reports as one LaTeX document, with a section for each."""

from __future__ import annotations

import re
from collections.abc import Sequence

from symbolic_asf.reports.charts import as_tikz
from symbolic_asf.reports.document import (
    MARK,
    Block,
    Display,
    Figure,
    Heading,
    Items,
    Page,
    Table,
    unaligned,
)

FILE = "derivations.tex"
_PREAMBLE = r"""\documentclass[10pt]{article}
\usepackage[a4paper, margin=24mm]{geometry}
\usepackage[T1]{fontenc}
\usepackage{lmodern, amsmath, amssymb, array, booktabs, longtable, tikz}
\usepackage[colorlinks, linkcolor=blue]{hyperref}
\allowdisplaybreaks
\newcommand{\roomy}{\par\vskip 0pt plus 7\baselineskip\penalty-100\vskip 0pt plus -7\baselineskip}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.6em}
\setlength{\emergencystretch}{3em}
\setcounter{secnumdepth}{1}
\begin{document}"""
_MARKUP = re.compile(
    r"(\$[^$]+\$)|`([^`]+)`|\*\*(.+?)\*\*|\[([^\]]+)\]\(([\w-]+)\.md\)|([&%#_{}^~\\\"])"
)
_SPECIAL = {
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "\\": r"\textbackslash{}",
    '"': "''",
}


def _markup_as_latex(match: re.Match[str]) -> str:
    formula, code, bold, link, target, special = match.groups()
    if code:
        return r"\texttt{" + _prose(code).replace("--", "-{}-") + "}"
    if bold:
        return rf"\textbf{{{_prose(bold)}}}"
    if link:
        return rf"\hyperref[{target}]{{{_prose(link)}}}"
    return formula or _SPECIAL.get(special, f"\\{special}")


def _prose(text: str) -> str:
    return _MARKUP.sub(_markup_as_latex, " ".join(text.split()))


def _table(table: Table) -> str:
    wrapped = [
        rf">{{\raggedright\arraybackslash}}p{{\dimexpr{x}\linewidth-2\tabcolsep}}"
        for x in table.widths
    ]
    head, *rows = (
        " & ".join("{}" + _prose(x) for x in row) + r" \\" for row in (table.head, *table.rows)
    )
    start = (
        r"{\small\renewcommand{\arraystretch}{1.25}\begin{longtable}{"
        + ("".join(wrapped) or "l" * len(table.head))
        + "}"
    )
    return "\n".join(
        [start, r"\toprule", head, r"\midrule\endhead", *rows, r"\bottomrule\end{longtable}}"]
    )


def _block(block: Block) -> str:
    match block:
        case Heading(text):
            return rf"\roomy\subsection*{{{_prose(text)}}}"
        case Display([line]):
            return rf"\[ {unaligned(line)} \]"
        case Display(lines):
            return (
                "\\begin{align*}\n"
                + " \\\\\n".join("{}" + line for line in lines)
                + "\n\\end{align*}"
            )
        case Items(items, numbered):
            kind = "enumerate" if numbered else "itemize"
            return "\n".join(
                [rf"\begin{{{kind}}}", *(rf"\item {_prose(x)}" for x in items), rf"\end{{{kind}}}"]
            )
        case Table():
            return _table(block)
        case Figure():
            return f"\\begin{{center}}\n{as_tikz(block)}\n\\end{{center}}"
    return _prose(str(block))


def files(pages: Sequence[Page]) -> dict[str, str]:
    """One file, with a section for each page."""
    text = f"% {MARK}\n{_PREAMBLE}"
    for page in pages:
        title = rf"\texorpdfstring{{{_prose(page.title)}}}{{{page.name}}}"
        text += f"\n\n\\clearpage\\section{{{title}}}\\label{{{page.name}}}"
        for block in page.blocks:
            text += ("\n" if isinstance(block, Display) else "\n\n") + _block(block)
    return {FILE: text + "\n\n\\end{document}\n"}
