"""Prints what the page `pipelining.html` measures. It fails if the render worker misses its target."""

import os
import sys
import tempfile

from browser import Browser, Tab, serve

TARGET = 1.7

with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
    browser = Browser(folder)
    tab = Tab(browser, f"{serve(os.environ['SITE'], True)}/pipelining.html?ms={(sys.argv[1:] or [25])[0]}")
    # One call that waits in the page, since asking again and again would take the page's time.
    result = tab.run("""new Promise((resolve) => new MutationObserver(() => {
        if (message.textContent || result.textContent.includes("median")) resolve(message.textContent || result.textContent);
    }).observe(document.body, { childList: true, subtree: true }))""")
    browser.close()
print(result, end="")
sys.exit(float(result.split()[-1]) < TARGET)
