"""The manual's list of what a proof trusts is the list that lint-imports enforces."""

import re
import tomllib

from helpers import ROOT


def test_the_manual_lists_what_the_kernel_may_import():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    (contract,) = (
        x for x in settings["tool"]["importlinter"]["contracts"] if "trusts" in x["name"]
    )
    allowed = [line.split(" -> ")[1] for line in contract["ignored_imports"]]
    enforced = {
        name.removeprefix("symbolic_asf.").removesuffix(".**")
        for name in contract["source_modules"] + allowed
    }
    page = (ROOT / "docs" / "proving.md").read_text("utf-8")
    table = page[page.index("| Trusted | Where |") :].split("\n\n")[0]
    places = (row.split(" | ")[1] for row in table.splitlines()[2:])
    assert set(re.findall("`([^`]+)`", " ".join(places))) == enforced
