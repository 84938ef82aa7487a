"""WGSL that naga accepts, and the browser refuses."""

import json

from case import Case

SHADE = "fn shade(surface: Surface) -> vec4f {\n    %s\n    return vec4f(%s, 1.0);\n}"
GREEN, BLUE = SHADE % ("", "0.0, 1.0, 0.0"), SHADE % ("", "0.0, 0.0, 1.0")
WRONG = SHADE % ("let u = surface.uv; if u.x > 2.0 && u.y > 2.0 || u.x < -1.0 { return vec4f(); }", "1.0, 1.0, 0.0")


class Shaders(Case):
    def edit(self, canvas, *versions):
        """The colours of the plain and the custom cube after each version, and the errors."""
        lines = self.open("index").run(f"""(async () => {{
            const site = await import("./site.js");
            await site.default();
            return site.edit_a_shader({canvas}, {json.dumps(versions)});
        }})()""")
        return [json.loads(it) for it in lines if it.startswith("[[")], [it for it in lines if not it.startswith("[[")]

    def test_on_a_canvas_the_last_good_version_goes_on_and_the_error_names_its_line(self):
        colors, errors = self.edit("document.body.appendChild(document.createElement('canvas'))", GREEN, WRONG, BLUE)
        self.assertEqual([plain[0] for plain, _ in colors], [10, 20, 30])
        self.assertEqual([custom[:3] for _, custom in colors], [[0, 255, 0], [0, 255, 0], [0, 0, 255]])
        self.assertRegex("".join(errors), r"^mine\D+2\b[^\n]*&&[^\n]*$")

    def test_a_frame_that_is_refused_loses_nothing_of_the_scene(self):
        for canvas in ("document.body.appendChild(document.createElement('canvas'))", "null"):
            colors, errors = self.edit(canvas, WRONG, BLUE, WRONG)
            self.assertEqual([plain[0] for plain, _ in colors], [10, 20, 30])
            self.assertEqual(colors[1][1][:3], [0, 0, 255])
            self.assertRegex("\n".join(errors), r"mine\D+2\b")
        self.browser.console.clear()
