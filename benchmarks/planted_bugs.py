"""Break the proof kernel in many ways, one at a time, and see whether ``verify`` notices.

    python benchmarks/planted_bugs.py [WORD ...]

With words, only the bugs whose file or text has one of them are planted. Each bug is planted in a
child process as its module is imported, so no file changes. The exit status is 1 if a bug goes
unnoticed, or if the text that it replaces is no longer in the kernel. It needs ``os.fork``.
"""

import importlib
import os
import sys
from importlib.machinery import SourceFileLoader
from pathlib import Path

KERNEL = Path(__file__).resolve().parents[1] / "symbolic_asf" / "derivation" / "kernel"
# The claims that use the kernel, the quickest first.
CLAIMS = """q1-proof kernel-values kernel-rejects kernel-induction p1-proof sigma-proof ewens-proof
source-proof special-cases-proof p3-proof stored notation kernel-order-4""".split()  # noqa: SIM905
SECONDS = 120

# For each file, pairs of the right text and the wrong one.
BUGS = {
    "expressions/deciding.py": [
        ("Difference(sums, len(left),", "Difference(sums, 0,"),
        ("Difference(cases, len(left_over),", "Difference(cases, 0,"),
        ("int(failed is not None)", "0"),
        ('atom.kind == "U" and atom.data[0] in vanishing', 'atom.kind == "U"'),
        ("return -atom.data[1] in vanishing", "return True"),
    ],
    "expressions/reading.py": [
        ("del bottoms[place]", "bottoms = [y for y in bottoms if y != bottom]"),
        ("bottoms if _is_count(x) else ()", "bottoms"),
        ("whole and self._never_vanishes(scalar)", "whole"),
        ("whole and self._never_vanishes(scalar)", "self._never_vanishes(scalar)"),
        ("len({x > 0 for x in terms.values()}) == 1 and ", ""),
        ("len(lone) == 3", "len(lone) >= 1"),
        ("1 if x.func is sympy.rf else -1", "-1"),
        ("return minus(added, taken)", "return added"),
        ("int(x == n.L)", "0"),
        ("inner[-1][1:] == (1, index - 1) and start == 2", "start == 2"),
        ("if limit == index else {}", "if False else {}"),
        ("<= (self.hypothesis.alleles[side] or 0)", "<= 9"),
        ("self.hypothesis.totals[alleles[0][0]] == 0", "0 in self.hypothesis.totals[:2]"),
        ("top = self.read(x.args[0], bound)  #", "pass  #"),
    ],
    "expressions/normal_form.py": [
        ("size < taken", "size <= taken"),
        ("size < len(edges)", "size <= len(edges)"),
        ("fmpq(-y)", "fmpq(y)"),
        ("(k * (1 - side), k * side)", "(k, 0)"),
        ("len(unlinked) > 1", "False"),
        ("atom.data * k", "atom.data"),
        ("added = Vertex((), 1)", "added = Vertex()"),
        ("Pattern((A, B), unlinked", "Pattern((1, 1), unlinked"),
        ("totals[side] - k) ** power", "totals[side] - 1) ** power"),
        ("first.name != second.name", "False"),
        ("x[1] if x[1] < FIRST_SUMMED else 0", "0"),
        ("first.taken + second.taken", "max(first.taken, second.taken)"),
    ],
    "expressions/deltas.py": [
        ("size < 1 or", "size < 2 or"),
        ("range(min(bounds) + 1)", "range(min(bounds))"),
        ("if 0 not in values:", "if len(values) > 2:"),
    ],
    "expressions/margin_functions.py": [
        ("fmpq(1, factorial(size - 1)), 1", "fmpq(1, factorial(size)), 1"),
        ("if value and point > 0", "if value and point > 1"),
        ("range(1, point + 1)", "range(1, min(point, 2) + 1)"),
    ],
    "expressions/ordered_sums.py": [
        ("yield _named(_named(tied, at_A), at_B), fmpq(1)", "shuffles = []"),
        ("rank[x] < rank[y]", "rank[x] <= rank[y]"),
        ('(Atom("same", pair), 1),): fmpq(-1)', '(Atom("same", pair), 1),): fmpq(0)'),
    ],
    "expressions/special_cases.py": [
        ("hypothesis.totals[2]\n", "hypothesis.totals[2] and 1\n"),
        ("if len(places) > total:", "if len(places) > (total := 0):"),
        ("(-1) ** (len(places) - 1)", "(-1) ** len(places)"),
        ("sign * moebius(groups)", "sign"),
        ("for k in range(given))", "for k in range(given + 1))"),
        ("alleles != 0 for alleles", "alleles is None for alleles"),
        ("else range(1, alleles + 1) for label", "else [1] for label"),
    ],
    "expressions/explicit_counts.py": [
        ("Count(least + 1)}, case | {cell: Count(least, False)}]", "Count(least + 1)}]"),
        ("Count(least + 1)}", "Count(least + 2)}"),
        (" and len({x for _, x in terms}) == 1", ""),
        ("any(is_constant for is_constant, _ in terms) and ", ""),
        ("self._sign(margin - taken)) < 0", "self._sign(margin - taken)) <= 0"),
        ("self._sign(self._margin(x) - taken) < 0", "self._sign(self._margin(x) - taken) <= 0"),
        ("if self._steady_sign(scalar.numerator) is None:", "if False:"),
        ("[theta * factorial(taken - 1)]", "[theta * factorial(taken)]"),
    ],
    "expressions/allele_numbers.py": [
        ("[*range(depth), None]", "[None]"),
        ("size >= x for", "size > x for"),
        ("start=z**new", "start=z**0"),
        ("term if base else None", "None"),
    ],
    "induction.py": [
        ("if left_over := less(left, right):", "if left_over := {}:"),
        ("theorem.reduced(D(events, formula)), theorem.next_source", "{}, {}"),
        ("value, {Term(order): 1}", "{}, {}"),
        ("own | without_links(formula)", "own"),
        ("when_split, {}))", "{}, {}))"),
        ("value, {Term(): int(order == 0)}", "{}, {}"),
    ],
    "operators.py": [
        ("-len(named) * (len(named) - 1)", "-min(len(named), 5) * (len(named) - 1)"),
        ("-count if inverse", "-1 if inverse"),
        ("-named * theta * x", "-min(named, 5) * theta * x"),
        ("links_of(x.blocks).values())) <= 2", "links_of(x.blocks).values())) <= 0"),
    ],
    "relations.py": [
        ("theta + len(others)", "theta + min(len(others), 2)"),
        ("for chosen in _lineages(old, locus)", "for chosen in _lineages(old, locus)[:1]"),
    ],
    "indexed.py": [
        ("LINKED - len(rest.edges) - k", "LINKED - k"),
        ("(-1) ** len(row_pairs + column_pairs)", "(-1) ** len(row_pairs)"),
    ],
    "writing.py": [("KroneckerDelta(margin, t)", "KroneckerDelta(margin, min(t, 2))")],
}


def first_to_notice(path, source):
    """The first claim that fails when the file at this path has this source, or ``None``."""
    original = SourceFileLoader.get_code

    def get_code(loader, name):
        planted = Path(loader.path).resolve() == path
        return compile(source, str(path), "exec") if planted else original(loader, name)

    SourceFileLoader.get_code = get_code
    from symbolic_asf import TooLargeError, verify
    from symbolic_asf.running.budget import budgeted
    from symbolic_asf.verification.user_formulas import proving

    proving._SEARCH_SECONDS = 0  # a failed proof needs no counterexample here
    for claim in CLAIMS:
        try:
            with budgeted(SECONDS, "look at this bug by hand"):
                if not verify(claim):
                    return claim
        except TooLargeError:
            continue  # running out of time is no verdict
        except Exception as error:
            return f"{claim}, with {type(error).__name__}"
    return None


def is_noticed(file, right, wrong):
    path = KERNEL / file
    source, title = path.read_text("utf-8"), f"{file}: {right!r} -> {wrong!r}"
    if right not in source:
        print(f"STALE     {title}", flush=True)
        return False
    if not (child := os.fork()):
        claim = first_to_notice(path, source.replace(right, wrong, 1))
        print(f"noticed   {title}, by {claim}" if claim else f"UNNOTICED {title}", flush=True)
        os._exit(claim is None)
    return os.waitpid(child, 0)[1] == 0


def main(words):
    for library in ("sympy", "flint", "numpy", "scipy.sparse.linalg", "scipy.special"):
        importlib.import_module(library)  # once, for all the children
    bugs = [(file, *bug) for file, listed in BUGS.items() for bug in listed]
    chosen = [bug for bug in bugs if not words or any(x in " ".join(bug) for x in words)]
    noticed = sum(is_noticed(*bug) for bug in chosen)
    print(f"verify noticed {noticed} of {len(chosen)} planted bugs")
    return int(noticed < len(chosen))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
