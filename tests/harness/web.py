import json
import urllib.request

# Loopback only, whatever proxy the environment names.
_OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def request(url, body=None, headers=None, method=None):
    """GET, or POST if there is a body. Returns the answer, parsed if it is JSON."""
    headers = headers or {}
    if body is not None and not isinstance(body, bytes):
        body, headers = json.dumps(body).encode(), headers | {"Content-Type": "application/json"}
    with _OPENER.open(
        urllib.request.Request(url, body, headers, method=method), timeout=120
    ) as answer:
        text = answer.read().decode()
        return json.loads(text) if "json" in answer.headers.get("Content-Type", "") else text
