"""A warehouse system in small: it orders a transport and sees it through.

Usage: warehouse.py http://127.0.0.1:8080/api/v1 ORDER_ID

If the edge has users, set TAKT_USER and TAKT_PASSWORD.
"""

import base64
import http.client
import json
import os
import sys
import time
import urllib.error
import urllib.parse
import urllib.request
from typing import Any, Iterator

# An event stream says something every 15 s, so a longer silence is a fault.
TIMEOUT = 30


def request(url: str, body: Any = None) -> urllib.request.Request:
    """Make a GET or, with a body, a POST."""
    made = urllib.request.Request(url)
    if body is not None:
        made.data = json.dumps(body).encode()
        made.add_header("Content-Type", "application/json")
    if user := os.environ.get("TAKT_USER"):
        login = f"{user}:{os.environ['TAKT_PASSWORD']}".encode()
        made.add_header(
            "Authorization", "Basic " + base64.b64encode(login).decode())
    return made


def wait_or_give_up(error: Exception) -> None:
    """Pause after a failure that may pass, and end the program otherwise."""
    if isinstance(error, urllib.error.HTTPError):
        if error.code < 500 and error.code != 429:
            sys.exit(f"refused: {json.load(error)['error']}")
    time.sleep(1)


def call(made: urllib.request.Request) -> Any:
    """Send a request until it is answered."""
    while True:
        try:
            with urllib.request.urlopen(made, timeout=TIMEOUT) as answer:
                return json.load(answer)
        except (OSError, http.client.HTTPException) as error:
            wait_or_give_up(error)


def events(api: str, last_id: int) -> Iterator[Any]:
    """Yield every event after the one with an id, whatever breaks."""
    while True:
        made = request(f"{api}/events")
        made.add_header("Last-Event-ID", str(last_id))
        try:
            with urllib.request.urlopen(made, timeout=TIMEOUT) as stream:
                for line in stream:
                    if line.startswith(b"data: ") and line.endswith(b"\n"):
                        event = json.loads(line.removeprefix(b"data: "))
                        last_id = event["id"]
                        yield event
        except (OSError, http.client.HTTPException) as error:
            wait_or_give_up(error)


def main(api: str, order_id: str) -> None:
    # A real system keeps this id in its own database.
    latest = call(request(f"{api}/history?order=newest&limit=1"))["events"]
    news = events(api, latest[0]["id"] if latest else 0)

    task = call(request(f"{api}/tasks", {
        "id": order_id,
        "stops": [
            {"at": "store", "work": 2, "load": 1},
            {"at": "press 1", "work": 2, "load": -1, "confirm": True},
        ],
    }))
    url = f"{api}/tasks/{urllib.parse.quote(order_id, safe='')}"
    while task["state"] not in ("done", "cancelled", "failed"):
        if task.get("awaits_confirmation"):
            confirm = request(f"{url}/confirm", {})
            key = f"confirm {order_id} {task['stops_made']}"
            confirm.add_header("Idempotency-Key", urllib.parse.quote(key))
            call(confirm)
        if next(news).get("task") == order_id:
            task = call(request(url))
    print(order_id, "is", task["state"], "at", task["finished_at"])


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2])
