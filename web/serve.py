"""Serves the site on localhost, with the two headers that let a page share its memory with a worker.

    serve.py FOLDER PORT
"""

import functools
import http.server
import sys


class Isolating(http.server.SimpleHTTPRequestHandler):
    def end_headers(self):
        self.send_header("Cross-Origin-Opener-Policy", "same-origin")
        self.send_header("Cross-Origin-Embedder-Policy", "require-corp")
        super().end_headers()


def server(handler, folder, port):
    return http.server.ThreadingHTTPServer(("127.0.0.1", port), functools.partial(handler, directory=folder))


if __name__ == "__main__":
    server(Isolating, sys.argv[1], int(sys.argv[2])).serve_forever()
