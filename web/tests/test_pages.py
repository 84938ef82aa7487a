"""The site in headless Chromium. `scripts/check-web` builds it, and runs these.

SITE is the site's folder, FRAMEWRIGHT the native command, and KEPT a folder for pictures to look at.
"""

import base64
import gzip
import json
import os
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from browser import Browser, Tab, eventually, serve
from PIL import Image, ImageChops, ImageStat

SITE, KEPT = Path(os.environ["SITE"]), Path(os.environ["KEPT"])
ADDRESS = serve(SITE)
WINDMILL = Path(__file__).resolve().parents[2] / "c-api/examples/windmill.gltf"
# Under the header, and over a message.
SCENE = (0, 50, 320, 150)
COUNT_FRAMES = """
    window.drawn = 0;
    const { getCurrentTexture } = GPUCanvasContext.prototype;
    GPUCanvasContext.prototype.getCurrentTexture = function () { drawn++; return getCurrentTexture.call(this); };
"""
KEEP_DEVICE = """
    const { requestDevice } = GPUAdapter.prototype;
    GPUAdapter.prototype.requestDevice = async function (wanted) { return window.device = await requestDevice.call(this, wanted); };
"""


def difference(a, b):
    """The mean of all channels, from 0 to 255."""
    return sum(ImageStat.Stat(ImageChops.difference(a, b)).mean) / 3


def contrast(picture):
    return max(ImageStat.Stat(picture.crop(SCENE)).stddev)


class Pages(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        self.browser = Browser(self.folder)
        self.addCleanup(self.browser.close)

    def tearDown(self):
        self.assertFalse(self.browser.console)

    def open(self, page, before="", **settings):
        return Tab(self.browser, f"{ADDRESS}/{page}.html", before=COUNT_FRAMES + before, **settings)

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

    def test_the_cube_is_at_most_one_and_a_half_megabytes_compressed(self):
        size = len(gzip.compress((SITE / "cube_page_bg.wasm").read_bytes()))
        print(f"\n  {size} bytes", end=" ", flush=True)
        self.assertLessEqual(size, 1_500_000)

    def test_the_cube_spins_in_a_canvas_of_its_own(self):
        tab = self.open("cube", size=(1280, 770))

        def is_orange():
            red, green, blue = tab.picture().getpixel((640, 400))
            return red > green > blue + 20

        self.wait(tab, "an orange cube", is_orange)
        first = self.keep(tab.picture(), "cube")
        self.wait(tab, "a turn", lambda: difference(tab.picture(), first) > 0.5)

    def test_a_browser_without_webgpu_is_told_so(self):
        for before in ("delete Navigator.prototype.gpu", "GPU.prototype.requestAdapter = async () => null"):
            tab = self.open("viewer", before)
            self.assertIn("offers no WebGPU", eventually("a message", lambda: tab.text("message")))

    def test_the_self_check_finds_all_right(self):
        tab = self.open("check")
        self.wait(tab, "the result", lambda: tab.text("result").endswith(("is right.\n", "wrong.\n")))
        self.assertIn("All is right.", tab.text("result"))

    def test_the_demo_has_a_verdict_an_overlay_and_files_to_download(self):
        tab = self.open("demo")
        self.loaded(tab)
        self.assertGreater(contrast(self.keep(tab.picture(), "demo")), 20)
        self.assertRegex(self.wait(tab, "a verdict", lambda: tab.text("verdict")), "bound|balanced")
        report = json.loads(self.download(tab, "report.json").read_text())
        self.assertEqual(report["mode"], "serial")
        self.native("compare", "report.json", "report.json")
        self.assertTrue(json.loads(self.download(tab, "trace.json").read_text())["traceEvents"])
        self.assertIn("<html", self.download(tab, "report.html").read_text())

        self.command(tab, "run.fwcap")
        self.frames(tab, 2)
        capture = self.download(tab, "run.fwcap")
        bare = tab.picture()
        self.command(tab, "overlay")
        self.wait(tab, "the overlay", lambda: difference(self.keep(tab.picture(), "overlay"), bare) > 25)
        tab.close()
        self.assert_replays_alike(capture, "demo")

    def test_the_village_follows_the_keys_and_its_capture_replays_alike(self):
        tab = self.open("village")
        self.loaded(tab)
        before = self.keep(tab.picture(), "village")
        tab.key("keyDown", "ArrowLeft")
        self.frames(tab, 6)
        tab.key("keyUp", "ArrowLeft")
        self.assertGreater(difference(tab.picture(), before), 8)
        self.command(tab, "run.fwcap")
        self.frames(tab, 1)
        capture = self.download(tab, "run.fwcap")
        tab.close()
        self.assert_replays_alike(capture, "village")

    def test_the_standard_workloads_are_drawn_as_they_are_natively(self):
        counts = {"varied": 2000, "glass": 2000, "sprites": 9000, "text": 100, "characters": 9, "particles": 2000, "level": 200}
        for workload, count in counts.items():
            with self.subTest(workload):
                self.native("bench", workload, f"--count={count}", "--frames=1", "--shrink=4", f"--capture={workload}.fwcap")
                self.assert_replays_alike(self.folder / f"{workload}.fwcap", workload)

    def test_the_viewer_shows_a_dropped_file_turns_it_and_keeps_it_after_a_broken_one(self):
        tab, still = self.open("viewer"), json.loads(WINDMILL.read_text())
        del still["animations"]
        (self.folder / "still.gltf").write_text(json.dumps(still))
        (self.folder / "broken.glb").write_bytes(b"glTF\2\0\0\0\xff\0\0\0")
        self.loaded(tab)
        tab.drop(self.folder / "still.gltf")
        self.wait(tab, "the model", lambda: contrast(tab.picture()) > 20)
        self.loaded(tab)
        first = self.keep(tab.picture(), "viewer").crop(SCENE)
        for step in (("mouseMoved", 100, 150), ("mousePressed", 100, 150), ("mouseMoved", 180, 150)):
            tab.mouse(*step)
            self.frames(tab, 2)
        tab.mouse("mouseReleased", 180, 150)
        self.frames(tab, 4)
        turned = tab.picture().crop(SCENE)
        self.assertGreater(difference(turned, first), 3)
        tab.drop(self.folder / "broken.glb")
        self.assertIn("cannot be shown", eventually("a message", lambda: tab.text("message")))
        self.assertLess(difference(tab.picture().crop(SCENE), turned), 0.5)

    def test_the_canvas_follows_its_size_on_the_page_in_device_pixels(self):
        self.browser = Browser(self.folder / "dense", "--force-device-scale-factor=2")
        self.addCleanup(self.browser.close)
        tab = self.open("viewer")
        for size in ((320, 240), (201, 300)):
            tab.resize(size)
            sides = "(({ width, height, clientWidth, clientHeight }) => [width, height, 2 * clientWidth, 2 * clientHeight])"
            fits = lambda found: found[:2] == found[2:] and found[0] == 2 * size[0]
            self.wait(tab, f"a canvas for {size}", lambda: fits(tab.run(f"{sides}(document.querySelector('canvas'))")))

    def test_a_hidden_tab_draws_nothing_and_its_pause_is_no_frame(self):
        tab = self.open("viewer")
        self.loaded(tab)
        other = self.open("index")
        self.wait(tab, "the tab to hide", lambda: tab.run("document.hidden"))
        drawn = tab.run("drawn")
        time.sleep(20)
        self.assertEqual(tab.run("drawn"), drawn)
        other.close()
        tab.call("Page.bringToFront")
        self.frames(tab, 5)
        report = json.loads(self.download(tab, "report.json").read_text())
        self.assertGreater(report["skipped_frames"], 0)
        self.assertLess(report["frame_ms_max"], 20_000)

    def test_a_lost_device_is_replaced_and_the_scene_comes_back(self):
        tab = self.open("viewer", KEEP_DEVICE)
        self.loaded(tab)
        tab.drop(WINDMILL)
        self.wait(tab, "the model", lambda: contrast(tab.picture()) > 20)
        tab.run("window.lost = device; lost.destroy()")
        self.assertIn("has been replaced", eventually("a message", lambda: tab.text("message")))
        drawn = tab.run("drawn")
        eventually("the model", lambda: tab.run("drawn") > drawn + 5 and contrast(tab.picture()) > 20)
        self.assertTrue(tab.run("device != lost"))
