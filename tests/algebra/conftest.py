"""Results that are slow to make."""

import pytest

import symbolic_asf as asf
from symbolic_asf import Sample


@pytest.fixture(scope="session")
def large():
    return asf.solve(Sample(c=4))


@pytest.fixture(scope="session")
def long_rational():
    return asf.solve(Sample(c=20), theta_A="1/100", theta_B="1/100", rho=10)
