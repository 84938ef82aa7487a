"""The cube, and what is drawn offscreen."""

import gzip

from case import SITE, Case, difference


class Pictures(Case):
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

    def test_the_self_check_finds_all_right(self):
        tab = self.open("check")
        self.wait(tab, "the result", lambda: tab.text("result").endswith(("is right.\n", "wrong.\n")))
        self.assertIn("All is right.", tab.text("result"))

    def test_the_standard_workloads_are_drawn_as_they_are_natively(self):
        counts = {"varied": 2000, "glass": 2000, "sprites": 9000, "text": 100, "characters": 9, "particles": 2000, "level": 200}
        for workload, count in counts.items():
            with self.subTest(workload):
                self.native("bench", workload, f"--count={count}", "--frames=1", "--shrink=4", f"--capture={workload}.fwcap")
                self.assert_replays_alike(self.folder / f"{workload}.fwcap", workload)
