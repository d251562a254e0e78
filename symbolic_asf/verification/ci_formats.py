"""The results of ``verify`` for other programs: as JSON, or as JUnit XML for a CI service."""

from __future__ import annotations

from xml.etree import ElementTree

from symbolic_asf.verification.results import Verification

_FIELDS = "id", "where", "statement", "evidence", "scope", "cases", "failures", "verdict", "ok"


def as_data(verification: Verification) -> dict[str, object]:
    """What ``--format json`` writes."""
    claims = [
        {name: getattr(result, name) for name in _FIELDS}
        | {
            "counterexample": result.counterexample and result.counterexample.as_data(),
            "seconds": round(result.seconds, 3),
        }
        for result in verification
    ]
    return {"ok": verification.ok, "claims": claims}


def as_junit(verification: Verification) -> str:
    """A test suite with a test case for each claim."""
    root = ElementTree.Element("testsuites")
    counts = {"tests": len(verification), "failures": len(verification.failures), "errors": 0}
    attributes = {name: str(count) for name, count in counts.items()}
    seconds = f"{sum(result.seconds for result in verification):.3f}"
    suite = ElementTree.SubElement(root, "testsuite", attributes, name="symbolic-asf", time=seconds)
    for result in verification:
        names = {"classname": "symbolic_asf.verify", "name": result.id}
        case = ElementTree.SubElement(suite, "testcase", names, time=f"{result.seconds:.3f}")
        if not result.ok:
            ElementTree.SubElement(case, "failure", message=result.statement).text = result.detail
        ElementTree.SubElement(case, "system-out").text = f"{result!r}\n  {result.scope}"
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode")
