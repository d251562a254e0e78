import pytest
from hypothesis import HealthCheck, settings

import symbolic_asf as asf

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def dask_client():
    from distributed import Client, LocalCluster

    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture(scope="session")
def large():
    return asf.solve(asf.Sample(c=4))


@pytest.fixture(scope="session")
def long_rational():
    return asf.solve(asf.Sample(c=20), theta_A="1/100", theta_B="1/100", rho=10)


@pytest.fixture
def command(capsys):
    """Run the command line in this process. Returns the exit status, stdout and stderr."""
    from symbolic_asf.cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return run
