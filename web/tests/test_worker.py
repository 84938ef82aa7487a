"""How the render worker starts, fails and is used again."""

import itertools
import json
import time

from browser import eventually
from case import WINDMILL, Case, contrast, difference


class Worker(Case):
    def under_load(self, tab, *arguments):
        """Starts the game that has a loop of its own. The page's `report` is its promise."""
        tab.run(f"""(async () => {{
            const site = await import("./site.js");
            await site.default();
            const canvas = document.createElement("canvas");
            document.body.replaceChildren(canvas);
            window.report = site.under_load(canvas, ...{json.dumps(arguments)});
        }})()""")

    def workers(self):
        return [target for target in self.browser.call("Target.getTargets")["targetInfos"] if target["type"] == "worker"]

    def test_a_worker_that_cannot_draw_leaves_the_canvas_to_the_page(self):
        for self.before_worker in ("delete WorkerNavigator.prototype.gpu", "throw 'planted'"):
            tab = self.open("viewer")
            eventually("a frame", lambda: tab.run("drawn"))
            self.browser.console = [line for line in self.browser.console if "planted" not in line]
            self.loaded(tab)
            tab.drop(WINDMILL)
            self.wait(tab, "the model", lambda: contrast(tab.picture()) > 20)
            self.assertIn("serial", self.wait(tab, "a verdict", lambda: tab.text("verdict")))
            tab.close()

    def test_a_crash_in_the_worker_is_an_error_in_the_page(self):
        tab = self.open("viewer")
        self.loaded(tab)
        tab.run("where_drawn('GPUQueue.prototype.submit = () => { throw new Error(`planted`); }')")
        self.assertRegex(eventually("a message", lambda: tab.text("message")), "render worker has crashed.*planted")
        self.browser.console.clear()

    def test_a_loop_of_the_games_own_names_the_slow_side_and_its_worker_serves_the_next_renderer(self):
        tab = self.open("index")
        loads = ((100, 0, "app-bound"), (0, 100, "render-bound"))
        for mode, (app_ms, render_ms, verdict) in itertools.product(("pipelined", "serial"), loads):
            self.under_load(tab, mode == "serial", app_ms, render_ms, 30)
            report = json.loads(tab.run("report"))
            self.assertEqual((report["mode"], report["verdict"], report["merged_frames"]), (mode, verdict, 0))
            # Its last frames are drawn before it is idle.
            time.sleep(2)
        self.assertEqual(len(self.workers()), 1)

    def test_the_device_of_a_dropped_renderer_is_garbage_only_once_it_is_destroyed_and_idle(self):
        tab = self.open("index")
        self.under_load(tab, True, 0, 0, 1)
        tab.run("""function mark_done() { window.is_done = true; }
        function mark_lost({ reason }) { window.reason = reason; }
        report.then(() => {
            const [commands, buffer] = [device.createCommandEncoder(), device.createBuffer({ size: 1 << 28, usage: GPUBufferUsage.COPY_DST })];
            for (const _ of Array(100)) commands.clearBuffer(buffer);
            device.queue.submit([commands.finish()]);
            device.queue.onSubmittedWorkDone().then(mark_done);
            device.lost.then(mark_lost);
            window.queue = new WeakRef(device.queue);
            window.device = document.body.replaceChildren();
        })""")
        eventually("the queue's end", lambda: tab.run('gc({ type: "major", execution: "async" }).then(() => !queue.deref())'))
        self.assertEqual(tab.run("[window.is_done, window.reason]"), [True, "destroyed"])

    def test_a_worker_that_is_never_idle_still_shows_its_frames(self):
        tab = self.open("index")
        self.under_load(tab, False, 0, 100, 100_000)
        eventually("frames", lambda: tab.run("drawn") > 5)
        for _ in range(3):
            before = tab.picture()
            eventually("another picture", lambda: difference(tab.picture(), before) > 0)
