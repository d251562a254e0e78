"""Reading the advice in a refusal."""

import pytest

import symbolic_asf as asf


def advice(function, *arguments, **options):
    with pytest.raises(asf.TooLargeError, match="would") as refusal:
        function(*arguments, **options)
    return str(refusal.value).partition("(--budget inf), or ")[2]
