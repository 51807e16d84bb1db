"""Start the app that this Python has installed, and fetch its page and each file that it names."""

import re
import subprocess
import sys
from urllib.parse import urljoin
from urllib.request import ProxyHandler, build_opener

fetch = build_opener(ProxyHandler({})).open
command = [sys.executable, "-u", "-m", "srgp_pymc", "app", "--port", "0", "--no-browser"]
with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as app:
    try:
        address = next(found[0] for line in app.stdout if (found := re.search(r"http://\S+", line)))
        page = fetch(address, timeout=120).read().decode()
        files = re.findall(r'(?:src|href)="([^":]+\.(?:js|css))"', page)
        assert files, "the page names no script or style"
        for file in files:
            fetch(urljoin(address, file), timeout=120).close()
    finally:
        app.terminate()
print(f"The app serves its page and {len(files)} files.")
