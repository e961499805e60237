"""The page, in headless Chromium."""

import re
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

import fringetv

pytestmark = pytest.mark.xdist_group("chromium")
expect.set_options(timeout=60_000)
PIXELS = "canvas => [...canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data]"


@pytest.fixture(scope="module")
def browser():
    if (chromium := shutil.which("chromium")) is None:
        pytest.skip("there is no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def page(browser):
    page = browser.new_page(viewport={"width": 1000, "height": 760})
    page.set_default_timeout(60_000)
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    yield page
    page.close()
    assert errors == []


def pixels(page, canvas):
    return np.reshape(page.locator(canvas).evaluate(PIXELS), (48, 64, 4))


def spread(page):
    return float(page.inner_text("#spread").split()[0])


def test_a_session_at_the_page(page, make_rig, scene, until):
    rig = make_rig(address="0.0.0.0", carrier=(0.8 / (2 * np.pi), 0))  # so that the page has a token to pass on
    rig.solve(scene())
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(f"{rig.url}?{rig.query}")
    expect(page.locator("#frame")).to_have_text("frame 0")
    expect(page.locator("dd:visible")).to_have_text([re.compile(r"\d\.\d"), re.compile(r"\d ms"), "0", "reference"])
    assert requests == [f"{rig.url}?{rig.query}"]
    np.testing.assert_array_equal(pixels(page, "#fringes")[..., 0], scene())
    green = pixels(page, "#phase")[..., 1]
    assert green[:20].max() < 60 and green[28:].min() > 200  # the two ends of the colour bar
    assert "1.0" in page.locator("#ticks span").all_inner_texts()

    box = page.locator("#phase").bounding_box()

    def point_at(x, y):
        page.mouse.move(box["x"] + (x + 0.5) / 64 * box["width"], box["y"] + (y + 0.5) / 48 * box["height"])

    point_at(30, 5)
    page.mouse.down()
    point_at(34, 40)
    page.mouse.up()
    expect(page.locator("#line")).to_have_text("from (30, 5) to (34, 40)")
    expect(page.locator("#pointer")).to_have_text(re.compile(r"\(34, 40\): 1\.[12]\d rad"))
    assert spread(page) == pytest.approx(1.2, abs=0.1)

    page.click("#reference")
    expect(page.locator("#measured")).to_have_text("against the reference")
    result = rig.solve(scene(step=1.7)).result
    until(lambda: abs(spread(page) - 0.5) < 0.15)
    with page.expect_download() as download:
        page.click("#save")
    download.value.save_as(download.value.suggested_filename)
    np.testing.assert_array_equal(fringetv.load("fringetv-000001.npz").phase, result.phase)

    with page.expect_response(re.compile("/restart")):
        page.click("#restart")
    assert rig.solve(scene(step=1.7)).result.settings["cold_start"]
    page.check("#wrapped")
    expect(page.locator("#ticks span").first).to_have_text("−3")

    rig.solve(np.zeros((48, 64), np.uint8))
    until(lambda: not pixels(page, "#phase").any())
    page.click("#reference")
    expect(page.locator("#notice")).to_contain_text("no fringes")

    rig.end(fringetv.FileError("the camera went away"))
    expect(page.locator("#message")).to_have_text("the camera went away")
    expect(page.locator("#save")).to_be_disabled()


def test_a_frame_without_fringes_is_explained(page, rig):
    rig.solve(np.full((48, 64), 7, np.uint8))
    page.goto(rig.url)
    expect(page.locator("#message")).to_contain_text("no fringes")
    expect(page.locator("#frame")).to_have_text("frame 0")
    assert (pixels(page, "#fringes")[..., 0] == 7).all()


def test_another_page_on_this_machine_gets_nothing(page, rig, scene):
    rig.solve(scene())
    Path("index.html").write_text("<p>another page</p>")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=Path.cwd())) as other:
        threading.Thread(target=other.serve_forever, args=[0.02], daemon=True).start()
        page.goto(f"http://127.0.0.1:{other.server_port}/")
        got = page.evaluate(
            """async (url) => {
                await fetch(url + "reference", { method: "POST", mode: "no-cors" }).catch(() => {});
                const status = await fetch(url + "status").then(() => "read", () => "refused");
                const view = await new Promise((tell) => {
                    const socket = new WebSocket(url.replace("http", "ws") + "view");
                    socket.onopen = () => tell("read");
                    socket.onerror = () => tell("refused");
                });
                const frame = Object.assign(document.createElement("iframe"), { src: url });
                await new Promise((loaded) => document.body.append(Object.assign(frame, { onload: loaded })));
                return [status, view];
            }""",
            rig.url,
        )
        assert got == ["refused", "refused"] and not rig.status()["reference"]
        assert page.frames[1].locator("#phase").count() == 0
        page.goto("about:blank")
        other.shutdown()
