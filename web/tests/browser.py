"""Headless Chromium, driven through its DevTools protocol, and a server for the site."""

import base64
import http.server
import io
import json
import os
import select
import subprocess
import threading
import time
from pathlib import Path

from PIL import Image
from serve import Isolating, server

# SwiftShader compiles a large shader for many seconds.
PATIENCE = 300
FLAGS = """--headless --no-sandbox --remote-debugging-pipe --no-first-run --disable-background-networking
    --disable-gpu-watchdog --enable-unsafe-webgpu --enable-features=Vulkan --use-vulkan=swiftshader --use-angle=swiftshader"""


def eventually(what, ask):
    """Asks until the answer is true, and returns it."""
    deadline = time.monotonic() + PATIENCE
    while not (answer := ask()):
        assert time.monotonic() < deadline, f"still waiting for {what}"
        time.sleep(0.1)
    return answer


def serve(folder, is_isolated, before_worker=lambda: ""):
    """Serves a folder on localhost for as long as the process lasts, and returns its address.

    `before_worker` gives JavaScript that runs in the render worker, ahead of its own.
    """

    class Quiet(Isolating if is_isolated else http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

        def do_GET(self):
            if not self.path.endswith("/worker.js"):
                return super().do_GET()
            self.send_response(200)
            self.send_header("Content-Type", "text/javascript")
            self.end_headers()
            script = Path(self.translate_path(self.path)).read_text()
            self.wfile.write(f"if (!globalThis.document) {{ {before_worker()} }}\n{script}".encode())

    running = server(Quiet, folder, 0)
    threading.Thread(target=running.serve_forever, daemon=True).start()
    return f"http://127.0.0.1:{running.server_port}"


def text_of(entry):
    """What the console shows of a log entry, an exception or a call of `console.log`."""
    if "entry" in entry:
        return entry["entry"]["text"]
    parts = entry.get("args") or [entry["exceptionDetails"].get("exception", {})]
    return " ".join(str(part.get("description", part.get("value"))) for part in parts)


class Browser:
    def __init__(self, folder, *flags):
        """Its profile and its downloads go under `folder`."""
        (commands, self.sender), (self.receiver, answers) = os.pipe(), os.pipe()
        # Chromium reads commands from descriptor 3, and answers on 4.
        command = ["sh", "-c", 'exec chromium "$@" 3<&0 4>&1 >/dev/null 2>&1', "-", *FLAGS.split(), *flags]
        self.process = subprocess.Popen([*command, f"--user-data-dir={folder}/profile"], stdin=commands, stdout=answers)
        os.close(commands)
        os.close(answers)
        self.unread, self.calls, self.console = b"", 0, []
        self.call("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(folder))

    def close(self):
        os.close(self.sender)
        self.process.wait(PATIENCE)

    def call(self, method, session=None, **params):
        self.calls += 1
        message = {"id": self.calls, "method": method, "params": params} | ({"sessionId": session} if session else {})
        unsent = json.dumps(message).encode() + b"\0"
        while unsent:
            unsent = unsent[os.write(self.sender, unsent) :]
        while (answer := self.receive()).get("id") != self.calls:
            if answer.get("method") in ("Runtime.consoleAPICalled", "Runtime.exceptionThrown", "Log.entryAdded"):
                self.console.append(text_of(answer["params"]))
        assert "error" not in answer, f"{method}: {answer['error']}"
        return answer["result"]

    def receive(self):
        while b"\0" not in self.unread:
            assert select.select([self.receiver], [], [], PATIENCE)[0], "Chromium does not answer"
            more = os.read(self.receiver, 1 << 20)
            assert more, "Chromium has ended"
            self.unread += more
        message, self.unread = self.unread.split(b"\0", 1)
        return json.loads(message)


class Tab:
    def __init__(self, browser, url, size=(320, 240), before=""):
        """`before` is JavaScript that runs ahead of the page's own."""
        self.browser = browser
        self.id = browser.call("Target.createTarget", url="about:blank")["targetId"]
        self.session = browser.call("Target.attachToTarget", targetId=self.id, flatten=True)["sessionId"]
        for domain in ("Runtime", "Log", "Page"):
            self.call(f"{domain}.enable")
        self.resize(size)
        self.call("Page.addScriptToEvaluateOnNewDocument", source=before)
        self.call("Page.navigate", url=url)
        eventually("the page", lambda: self.run(f"location.href == '{url}' && document.readyState == 'complete'"))

    def call(self, method, **params):
        return self.browser.call(method, self.session, **params)

    def close(self):
        self.browser.call("Target.closeTarget", targetId=self.id)

    def run(self, script):
        answer = self.call("Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True)
        assert "exceptionDetails" not in answer, answer["exceptionDetails"]
        return answer["result"].get("value")

    def text(self, element):
        return self.run(f"document.getElementById('{element}').textContent")

    def resize(self, size):
        self.call("Emulation.setDeviceMetricsOverride", width=size[0], height=size[1], deviceScaleFactor=0, mobile=False)

    def picture(self):
        return Image.open(io.BytesIO(base64.b64decode(self.call("Page.captureScreenshot")["data"]))).convert("RGB")

    def mouse(self, kind, x, y):
        self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)

    def key(self, kind, code):
        self.call("Input.dispatchKeyEvent", type=kind, code=code, key=code[-1].lower())

    def drop(self, path):
        data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
        for kind in ("dragEnter", "dragOver", "drop"):
            self.call("Input.dispatchDragEvent", type=kind, x=100, y=100, data=data)
