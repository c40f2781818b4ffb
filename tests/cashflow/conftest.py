import pytest

from support import funds
from support.cashflow import teacher_of


@pytest.fixture(scope="package")
def taught():
    return teacher_of(funds.random_fund(3, years=12))


@pytest.fixture
def teacher(taught):
    return taught[0]
