from tests.cli.conftest import pseeds, village  # noqa: F401
from tests.write.webmap.conftest import browser  # noqa: F401
