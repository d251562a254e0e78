"""Every public function, class and method explains each argument, and has an example.

The examples themselves run as doctests.
"""

import inspect
import re

import public_names
import pytest

from symbolic_asf.docstrings import SHARED, with_shared_arguments

EXPORTED, RESULTS = public_names.exported(), public_names.results()
PUBLIC = EXPORTED | RESULTS
PUBLIC |= {
    f"{name}.{member_name}": member
    for name, kind in PUBLIC.items()
    if inspect.isclass(kind)
    for member_name, member in public_names.members(kind).items()
}


def arguments(value):
    """The arguments that this package declares, and not those of a SymPy or built-in class."""
    if inspect.isclass(value):
        makers = (x for x in value.__mro__ if {"__init__", "__new__"} & set(vars(x)))
        if not next(makers).__module__.startswith("symbolic_asf"):
            return []
    return [x for x in inspect.signature(value).parameters if x not in ("self", "cls")]


def faults(value, constructed_by_users=True):
    """What a docstring lacks. A property or an error needs only a description."""
    text = inspect.getdoc(value) or ""
    if not text:
        return ["a docstring"]
    if not callable(value) or (inspect.isclass(value) and issubclass(value, BaseException)):
        return []
    sections = re.findall(r"^(?:Args|Attributes):\n((?: {4}.*\n?)+)", text, re.MULTILINE)
    described = re.findall(r"^ {4}\**(\w+)(?: \(.*?\))?: *\S", "\n".join(sections), re.MULTILINE)
    needed = arguments(value) if constructed_by_users else []
    return [f"the argument {x}" for x in needed if x not in described] + (
        [] if ">>> " in text else ["an example"]
    )


@pytest.mark.parametrize("name", sorted(PUBLIC))
def test_a_public_docstring_is_complete(name):
    assert faults(PUBLIC[name], constructed_by_users=name not in RESULTS) == []


def test_methods_submodules_and_results_count_as_public():
    assert {"solve", "events.Split", "notation.QA", "Sample.from_haplotypes"} <= set(PUBLIC)
    assert {"Formula", "Formula.__call__", "Formula.as_expr"} <= set(PUBLIC)


def test_an_incomplete_docstring_is_caught():
    def function(state, order, *, rho=None):
        """Mentioning order and rho in passing does not describe them.

        Args:
            state: A sample.
                order: This line only continues the one above.

        Returns:
            rho: Not an argument.
        """

    assert faults(function) == ["the argument order", "the argument rho", "an example"]
    assert faults(lambda: 0) == ["a docstring"]


def test_shared_arguments_are_filled_in_where_a_docstring_has_no_words_of_its_own():
    @with_shared_arguments
    def function(state, order, *, jobs=1):
        """Do something.

        Args:
            order: How far to go.
            state: Only a pair.

        Returns:
            Nothing.

        >>> function(None, 1)
        """

    lines = ["state: Only a pair.", "order: How far to go.", f"jobs: {SHARED['jobs']}"]
    assert "Args:\n    " + "\n    ".join(lines) + "\n\nReturns:" in function.__doc__
    assert faults(function) == []
