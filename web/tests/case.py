"""What the tests of the site share. `scripts/check-web` builds it, and runs them in headless Chromium.

SITE is the site's folder, FRAMEWRIGHT the native command, and KEPT a folder for pictures to look at.
"""

import base64
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from browser import Browser, Tab, eventually, serve
from PIL import Image, ImageChops, ImageStat

SITE, KEPT = Path(os.environ["SITE"]), Path(os.environ["KEPT"])
WINDMILL = Path(__file__).resolve().parents[2] / "c-api/examples/windmill.gltf"
# Under the header, and over a message.
SCENE = (0, 50, 320, 150)
# Runs in the page and in its worker. The page gets `drawn`, a count of frames, and `where_drawn`, which runs a script there.
SPY = """{
    const others = new BroadcastChannel("spy");
    others.onmessage = ({ data }) => eval(data);
    const everywhere = (script) => { eval(script); others.postMessage(script); };
    const { getCurrentTexture } = GPUCanvasContext.prototype;
    GPUCanvasContext.prototype.getCurrentTexture = function () {
        globalThis.draws_here = true;
        everywhere("drawn++");
        return getCurrentTexture.call(this);
    };
    const { requestDevice } = GPUAdapter.prototype;
    GPUAdapter.prototype.requestDevice = async function (wanted) {
        everywhere("devices++");
        return globalThis.device = await requestDevice.call(this, wanted);
    };
    Object.assign(globalThis, { drawn: 0, devices: 0, where_drawn: (script) => everywhere(`if (globalThis.draws_here) { ${script} }`) });
}"""


def difference(a, b):
    """The mean of all channels, from 0 to 255."""
    return sum(ImageStat.Stat(ImageChops.difference(a, b)).mean) / 3


def contrast(picture):
    return max(ImageStat.Stat(picture.crop(SCENE)).stddev)


class Case(unittest.TestCase):
    # Whether the server lets pages share their memory, and so have a render worker.
    is_isolated = True

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        self.before_worker = ""
        self.address = serve(SITE, self.is_isolated, lambda: SPY + self.before_worker)
        self.browser = Browser(self.folder, "--js-flags=--expose-gc")
        self.addCleanup(self.browser.close)

    def tearDown(self):
        self.assertFalse(self.browser.console)

    def open(self, page, before="", **settings):
        return Tab(self.browser, f"{self.address}/{page}.html", before=SPY + before, **settings)

    def wait(self, tab, what, ask):
        """Like `eventually`, but a message on the page or in the console fails at once."""

        def checked():
            self.assertFalse(tab.text("message") or self.browser.console)
            return ask()

        return eventually(what, checked)

    def frames(self, tab, count):
        until = tab.run("drawn") + count
        self.wait(tab, "frames", lambda: tab.run("drawn") >= until)

    def loaded(self, tab):
        self.frames(tab, 2)
        self.wait(tab, "loading", lambda: tab.run("document.getElementById('progress').hidden"))
        self.frames(tab, 3)

    def keep(self, picture, name):
        picture.save(KEPT / f"{name}.png")
        return picture

    def command(self, tab, name):
        tab.run(f"document.querySelector('[data-command=\"{name}\"]').click()")

    def download(self, tab, name):
        self.command(tab, name)
        self.wait(tab, name, (self.folder / name).exists)
        return self.folder / name

    def native(self, *words):
        subprocess.run([os.environ["FRAMEWRIGHT"], *words], cwd=self.folder, check=True, stdout=subprocess.DEVNULL)

    def assert_replays_alike(self, capture, name):
        """The browser, within WebGPU's default limits, and the native command draw a capture's last frame."""
        self.native("replay", capture, "--png", f"{name}.png")
        expected = self.keep(Image.open(self.folder / f"{name}.png").convert("RGB"), f"{name}-native")
        tab = self.open("index")
        pixels = tab.run(f"""(async () => {{
            const site = await import("./site.js");
            await site.default();
            return (await site.replay(Uint8Array.fromBase64("{base64.b64encode(capture.read_bytes()).decode()}"))).toBase64();
        }})()""")
        tab.close()
        found = self.keep(Image.frombytes("RGBA", expected.size, base64.b64decode(pixels)).convert("RGB"), f"{name}-browser")
        self.assertGreater(max(ImageStat.Stat(expected).stddev), 3)
        print(f"\n  {name} differs by {difference(found, expected):.2f} of 255", end=" ", flush=True)
        # SwiftShader and lavapipe differ by 1.35 on the demo when both are native.
        self.assertLess(difference(found, expected), 2)
