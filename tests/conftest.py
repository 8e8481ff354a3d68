import os
import shutil
import signal

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MOEAD_DEAP_WAIT", "1")  # so that it is the machine code that is tested; `native/` has the rest

import pytest
from hypothesis import HealthCheck, settings

from moead_deap import knapsack
from moead_deap.cli import main

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell ignores Ctrl-C for jobs in the background


@pytest.fixture(scope="session")
def instance():
    return knapsack.generate(items=70, objectives=2, seed=3)


@pytest.fixture
def toolbox(instance):
    return knapsack.make_toolbox(instance)


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run moead-deap in an empty folder, and return its exit status, standard output and standard error."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    if os.environ.get("UNDER_WINE"):
        pytest.skip("Playwright's driver does not start under Wine")
    with sync_playwright() as playwright:
        names = ("chromium", "chromium-browser", "google-chrome", playwright.chromium.executable_path)
        path = next(filter(None, map(shutil.which, names)), None)
        if path is None:
            give_up = pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip
            give_up("no browser: put chromium on the PATH, or run `playwright install chromium`")
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-3d-apis"])


@pytest.fixture
def visit(browser):
    """Open a folder's page. No script may fail, and nothing but the page may be asked for."""
    context = browser.new_context(offline=True, viewport={"width": 1400, "height": 1000})
    tab, troubles = context.new_page(), []
    tab.on("pageerror", lambda error: troubles.append(error.stack))
    tab.on("console", lambda message: message.type == "error" and troubles.append(message.text))
    tab.on("request", lambda request: request.url.endswith("/front.html") or troubles.append(request.url))

    def open_page(folder):
        tab.goto((folder / "front.html").as_uri())
        return tab

    yield open_page
    context.close()
    assert troubles == []
