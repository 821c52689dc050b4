from pathlib import Path

import pytest
from sheet_helpers import calcdsl as command
from sheet_helpers import result_of

import calcdsl

FIXTURE = Path(__file__).parent / "fixture"


@pytest.fixture(scope="session")
def fixture_folder():
    return FIXTURE


@pytest.fixture(scope="session")
def tie():
    return calcdsl.load(FIXTURE / "source" / "tie.calc")


@pytest.fixture(scope="session")
def passing(tie):
    return tie.evaluate().pdf()


@pytest.fixture(scope="session")
def failing(tie):
    return tie.evaluate({"F": "30 kN"}).pdf()


@pytest.fixture
def saved(tmp_path):
    def save(content, name="report.pdf"):
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save


@pytest.fixture(scope="session")
def plain():
    return result_of("a = 2 mm\ncheck a < 3 mm").pdf()


@pytest.fixture
def local():
    from local_authority import running_authority

    with running_authority() as authority:
        yield authority


@pytest.fixture
def verify_under(saved, tmp_path):
    def verify(content, *trusted):
        paths = [holder.write_certificate(tmp_path / f"{at}.pem") for at, holder in enumerate(trusted)]
        return command("verify", saved(content), *(word for path in paths for word in ("--trust", path)))

    return verify


@pytest.fixture
def sign_with(plain, saved, tmp_path):
    def sign(holder, *more, content=plain, role="author"):
        report, key = saved(content), holder.write_key(tmp_path / "key.p12", None)
        return command("sign", report, "--key", key, "--role", role, *more), report.read_bytes()

    return sign
