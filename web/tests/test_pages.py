"""The pages that draw on a canvas, with the render worker and without."""

import json
import time

from browser import Browser, eventually
from case import SCENE, WINDMILL, Case, contrast, difference


class Pipelined(Case):
    def test_a_browser_without_webgpu_is_told_so(self):
        for before in ("delete Navigator.prototype.gpu", "GPU.prototype.requestAdapter = async () => null"):
            self.before_worker = before.replace("Navigator", "WorkerNavigator")
            tab = self.open("viewer", before)
            self.assertIn("offers no WebGPU", eventually("a message", lambda: tab.text("message")))

    def test_the_demo_has_a_verdict_an_overlay_and_files_to_download(self):
        tab = self.open("demo")
        self.loaded(tab)
        self.assertGreater(contrast(self.keep(tab.picture(), "demo")), 20)
        self.assertRegex(self.wait(tab, "a verdict", lambda: tab.text("verdict")), "bound|balanced")
        report = json.loads(self.download(tab, "report.json").read_text())
        self.assertEqual(report["mode"], "pipelined" if self.is_isolated else "serial")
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
        tab = self.open("viewer")
        self.loaded(tab)
        tab.drop(WINDMILL)
        self.wait(tab, "the model", lambda: contrast(tab.picture()) > 20)
        tab.run("where_drawn('device.destroy()')")
        self.assertIn("has been replaced", eventually("a message", lambda: tab.text("message")))
        drawn = tab.run("drawn")
        eventually("the model", lambda: tab.run("drawn") > drawn + 5 and contrast(tab.picture()) > 20)
        self.assertEqual(tab.run("devices"), 2)


class Serial(Pipelined):
    is_isolated = False
