"""Follows each page of both guides, and draws its picture anew. Run it with `make pictures`.

Give the names of pages to draw only those. What each page made and printed stays in build/guides.
"""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import httpx
from playwright.sync_api import Page, sync_playwright

DOCS = Path(__file__).resolve().parent
FOLDERS = DOCS.parent / "build" / "guides"
PATIENCE_SECONDS = 300
# The pages are followed with the command beside this Python, and on servers of their own.
ENVIRONMENT = {
    name: value for name, value in os.environ.items() if not name.startswith(("PREFECT_", "DIJKRING_"))
} | {
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    "PREFECT_HOME": str(FOLDERS / "prefect-home"),
}


def follow(page: Path, folder: Path) -> None:
    """Runs the commands and the Python of a page in this folder, which is emptied first."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    with folder.with_suffix(".log").open("w") as log:
        for language, code in re.findall(r"(?s)```(sh|python)\n(.*?)```", page.read_text("utf-8")):
            command = ["sh", "-exc", code] if language == "sh" else [sys.executable, "-c", code]
            subprocess.run(
                command,
                cwd=folder,
                env=ENVIRONMENT,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                check=True,
            )


@contextmanager
def opened(address: str, width: int = 1280, height: int = 800) -> Iterator[Page]:
    """Opens a page in Chromium, which can reach no other machine."""
    chromium = os.environ.get("DIJKRING_BROWSER") or shutil.which("chromium")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=chromium) as browser:
        page = browser.new_page(viewport={"width": width, "height": height})
        page.set_default_timeout(PATIENCE_SECONDS * 1000)
        page.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), lambda route: route.abort())
        page.goto(address)
        yield page


def part_of_a_report(index: Path, selector: str, picture: Path, width: int = 1280) -> None:
    with opened(index.as_uri(), width, height=1400) as page:
        page.wait_for_selector("body[data-ready]")
        page.add_style_tag(content=f"#bar {{ display: none }} {selector} {{ padding: 12px; border: 0 }}")
        part = page.locator(selector)
        part.scroll_into_view_if_needed()
        for chart in part.locator(".chart").all():
            chart.locator("svg").wait_for()
        part.screenshot(path=picture)


def first_screen(folder: Path, picture: Path) -> None:
    with opened((folder / "workspace/report/index.html").as_uri(), height=960) as page:
        page.wait_for_selector("body[data-ready]")
        page.locator(".chart svg").nth(1).wait_for()
        page.screenshot(path=picture)


def what_changed(folder: Path, picture: Path) -> None:
    part_of_a_report(folder / "workspace/report/index.html", "#what-changed", picture)


def comparison(folder: Path, picture: Path) -> None:
    part_of_a_report(folder / "workspace/report/index.html", "#variants", picture, width=1100)


def sources(folder: Path, picture: Path) -> None:
    (index,) = folder.glob("*auditor/index.html")
    part_of_a_report(index, "#sources", picture, width=1100)


def board_report(folder: Path, picture: Path) -> None:
    (report,) = folder.glob("*/Rivierenland.html")
    with opened(report.as_uri(), width=900, height=1050) as page:
        page.screenshot(path=picture)


def notebook_chart(folder: Path, picture: Path) -> None:
    shutil.copyfile(folder / "chart.png", picture)


def stages_of_a_run(folder: Path, picture: Path) -> None:
    """Starts the service, drops a file in its inbox, and draws that run as the service shows it."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    shutil.copy(next(folder.glob("*/example-measures-invented.csv")), folder / "workspace/inbox")
    with folder.with_suffix(".log").open("a") as log:
        command = ["dijkring", "serve", "--port", str(port)]
        service = subprocess.Popen(command, cwd=folder, env=ENVIRONMENT, stdout=log, stderr=log)
    try:
        server = f"http://127.0.0.1:{port}"
        with opened(f"{server}/runs/flow-run/{_completed_run(server)}", width=1400, height=900) as page:
            page.locator("canvas").first.wait_for()
            # Nothing on the page tells when its graph has been drawn.
            page.wait_for_timeout(8000)
            page.screenshot(path=picture)
    finally:
        service.terminate()
        service.wait()


def _completed_run(server: str) -> str:
    """Returns the id of the first run that completes on this server."""
    wanted = {"flow_runs": {"state": {"type": {"any_": ["COMPLETED"]}}}}
    for _ in range(PATIENCE_SECONDS):
        time.sleep(1)
        try:
            runs = httpx.post(f"{server}/api/flow_runs/filter", json=wanted, trust_env=False).json()
        except httpx.TransportError:
            continue
        if runs:
            return runs[0]["id"]
    raise TimeoutError("The service completed no run.")


# By the names of a page in the guide and in the handleiding.
PICTURES: dict[tuple[str, str], Callable[[Path, Path], None]] = {
    ("comparing-variants", "varianten-vergelijken"): comparison,
    ("new-data", "nieuwe-gegevens"): what_changed,
    ("first-hour", "eerste-uur"): first_screen,
    ("scheduled-run", "geplande-berekening"): stages_of_a_run,
    ("sql-and-notebooks", "sql-en-notebooks"): notebook_chart,
    ("water-board-report", "waterschapsrapport"): board_report,
    ("audit", "verantwoording"): sources,
}


def draw(name: str) -> None:
    (page,) = (own for guide in ("guide", "handleiding") for own in (DOCS / guide).glob(f"{name}.md"))
    follow(page, FOLDERS / name)
    (drawing,) = (own for names, own in PICTURES.items() if name in names)
    drawing(FOLDERS / name, DOCS / "pictures" / f"{name}.png")
    print(f"Drew docs/pictures/{name}.png", flush=True)


if __name__ == "__main__":
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(draw, sys.argv[1:] or [name for names in PICTURES for name in names]))
