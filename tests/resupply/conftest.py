import pytest


@pytest.fixture
def planned(cli, listed):
    def planned(lines, *flags, budget=400):
        return cli.json("optimize", listed(*lines), "--resupply", "--budget", budget, *flags)

    return planned
