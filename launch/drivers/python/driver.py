#!/usr/bin/env python3
"""A takt driver to copy from. docs/drivers.md describes the protocol.

Base and Battery stand in for the hardware: replace them with yours. It needs
only paho-mqtt (1.6 or 2) and msgpack.
"""

import argparse
import json
import math
import os
import queue
import secrets
import socket
import time
import urllib.parse
from typing import Any, Callable

import msgpack  # type: ignore
import paho.mqtt.client as mqtt

Message = dict[str, Any]


def shorten(vector: list[float], limit: list[float]) -> list[float]:
    """Scales a vector to a limit of its length, or of each axis."""
    if len(limit) == 1:
        use = math.hypot(*vector) / limit[0]
    else:
        use = max(abs(x) / most for x, most in zip(vector, limit))
    return [x / max(1.0, use) for x in vector]


class Base:
    """Simulated motors, with a watchdog of their own."""

    FEATURES = ["actions"]

    def __init__(self, spec: Message, now: float) -> None:
        self.vehicle = spec["vehicle"]
        self.differential = self.vehicle["drive"] == "differential"
        self.position: list[float] = spec["start"]["position"]
        self.heading: float = spec["start"]["heading"]
        # Omni: x, y and z in the site's frame. Differential: forwards, 0, 0.
        self.speeds = self.target = [0.0, 0.0, 0.0]
        self.turn_rate = 0.0
        self.time = self.deadline = now

    def follow(self, command: Message) -> None:
        """Moves as told, until the clock passes since + hold."""
        target = command["velocity"]
        if self.differential:
            target = [command["speed"], 0.0, 0.0]
            most = self.vehicle["max_turn_rate"]
            self.turn_rate = max(-most, min(most, command["turn_rate"]))
        self.target = shorten(target, self.vehicle["max_speed"])
        self.deadline = command["since"] + command["hold"]

    def velocity(self) -> list[float]:
        """Returns the velocity in the site's frame."""
        if not self.differential:
            return self.speeds
        speed, heading = self.speeds[0], self.heading
        return [speed * math.cos(heading), speed * math.sin(heading), 0.0]

    def run(self, now: float) -> None:
        """Lets the time pass, in short steps."""
        while now - self.time > 1e-4:
            dt = min(0.01, now - self.time)
            if self.time >= self.deadline:  # brake, straight on
                self.target, self.turn_rate = [0.0, 0.0, 0.0], 0.0
            wanted = [(b - a) / dt for a, b in zip(self.speeds, self.target)]
            accel = shorten(wanted, self.vehicle["max_accel"])
            before = self.velocity()
            self.speeds = [v + a * dt for v, a in zip(self.speeds, accel)]
            self.heading += self.turn_rate * dt
            self.position = [x + (a + b) / 2 * dt for x, a, b
                             in zip(self.position, before, self.velocity())]
            self.time += dt


class Battery:
    """A simulated battery, which runs down and charges as the scenario says.

    A real driver reads the level from its hardware, and switches the relay.
    """

    def __init__(self, spec: Message, base: Base) -> None:
        self.base, self.docks = base, spec.get("docks", [])
        self.rates = spec["vehicle"]["battery"]
        self.level = spec["start"].get("battery", self.rates["level"])
        self.position, self.time = base.position, base.time

    def touches(self, dock: Message) -> bool:
        base = self.base
        turn = dock.get("heading", base.heading) - base.heading
        if base.differential and abs(math.remainder(turn, math.tau)) > 0.1:
            return False
        near = base.vehicle["tolerance"] + base.vehicle["margin"]
        return bool(math.dist(base.position, dock["at"]) <= near)

    def report(self, told_to_charge: bool) -> Message:
        """Catches up with the base, and returns the battery's state."""
        seconds = self.base.time - self.time
        metres = math.dist(self.base.position, self.position)
        self.position, self.time = self.base.position, self.base.time
        charging = told_to_charge and any(map(self.touches, self.docks))
        if charging:
            self.level += seconds / self.rates["charge_time"]
        else:
            self.level -= seconds / self.rates.get("runtime", math.inf)
            self.level -= metres / self.rates.get("range", math.inf)
        self.level = max(0.0, min(1.0, self.level))
        return {"level": self.level, "charging": charging}


class Tool:
    """Runs each piece of work once. Here, to work is to wait."""

    def __init__(self, path: str, now: float) -> None:
        self.path, self.ends = path, now
        self.work: Message = {}
        if path and os.path.exists(path):
            with open(path, encoding="utf-8") as file:
                self.work = json.load(file)
        if self.running():  # nobody knows how far it got
            self.keep(state="failed", finish=now, left=0.0)

    def running(self) -> bool:
        return self.work.get("state") == "running"

    def begin(self, order: Message, now: float) -> None:
        if not self.running() and order["id"] != self.work.get("id"):
            self.keep(id=order["id"], task=order["task"], kind=order["kind"],
                      state="running", start=now, finish=0.0)
            # Start the real tool here. The params are a dict.
            print(f"{order['kind']} for task {order['task']!r}: "
                  f"action {order.get('action', '')!r}, "
                  f"params {json.dumps(order.get('params', {}))}, "
                  f"load {order.get('load', 0):g}", flush=True)
            self.ends = now + order["seconds"]

    def run(self, now: float) -> None:
        if self.running():
            self.work["left"] = max(0.0, self.ends - now)
            if now >= self.ends:  # ask the real tool here
                self.keep(state="done", finish=now)

    def keep(self, **changes: object) -> None:
        """Changes the work, on disk before anything follows from it."""
        self.work.update(changes)
        if self.path:
            with open(self.path + ".new", "w", encoding="utf-8") as file:
                json.dump(self.work, file)
                file.flush()
                os.fsync(file.fileno())
            os.replace(self.path + ".new", self.path)
            folder = os.open(os.path.dirname(self.path) or ".", os.O_RDONLY)
            os.fsync(folder)
            os.close(folder)


class Link:
    """The MQTT connection, which comes back by itself."""

    def __init__(self, url: str, fleet: str, vehicle: str, user: str = "",
                 password: str = "") -> None:
        self.prefix = f"takt/{self.level(fleet)}/vehicles/"
        self.prefix += f"{self.level(vehicle)}/"
        self.inbox: queue.Queue[Any] = queue.Queue()
        api = getattr(mqtt, "CallbackAPIVersion", None)  # new in paho 2
        self.client = mqtt.Client(api.VERSION2) if api else mqtt.Client()
        if user:
            self.client.username_pw_set(user, password)
        self.client.on_connect = self.connected
        self.client.on_message = lambda _, __, m: self.inbox.put(m)
        self.client.reconnect_delay_set(1, 1)
        broker = urllib.parse.urlsplit(url)
        if broker.scheme != "tcp" or not broker.hostname:
            raise SystemExit(f"--broker {url}: write it as tcp://host:port")
        self.client.connect_async(broker.hostname, broker.port or 1883, 5)
        self.client.loop_start()

    @staticmethod
    def level(name: str) -> str:
        quoted = urllib.parse.quote(name, safe="")
        return quoted.replace(".", "%2E").replace("~", "%7E")

    def connected(self, client: Any, _: Any, __: Any, code: Any,
                  *___: Any) -> None:
        print("connected" if code == 0 else f"refused: {code}", flush=True)
        # Else TCP may hold small messages back for longer than a tick.
        client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.subscribe([(self.prefix + t, 0) for t in ("spec", "command")])

    def receive(self, topic: str, seconds: float) -> Message:
        """Returns the next message if it is of that topic, or else {}."""
        try:
            message = self.inbox.get(timeout=max(0.0, seconds))
            if message.topic == self.prefix + topic:
                return dict(msgpack.unpackb(message.payload))
        except queue.Empty:
            pass
        except (ValueError, TypeError) as error:
            print(f"dropped a malformed {topic}: {error!r}", flush=True)
        return {}

    def send(self, topic: str, message: Message) -> None:
        self.client.publish(self.prefix + topic, msgpack.packb(message))


def drive(link: Link, tool: Tool, clock: Callable[[], float],
          speed: float, hardware: type[Base]) -> None:
    spec: Message = {}
    while "start" not in spec:  # a real vehicle knows where it is
        spec = link.receive("spec", 1)
    print(f"driving {spec['vehicle']['id']}", flush=True)
    base, boot = hardware(spec, clock()), secrets.randbits(52) + 1
    battery = Battery(spec, base) if "battery" in spec["vehicle"] else None
    last: Message = {"boot": 0, "seq": 0}
    due = clock()
    while True:
        command = link.receive("command", (due - clock()) / speed)
        now = clock()
        base.run(now)
        if command and (command["boot"] != last["boot"]
                        or command["seq"] > last["seq"]):
            last = command
            valid = command["since"] <= now < (
                command["since"] + command["hold"])
            slow = math.hypot(*base.speeds) <= spec["vehicle"]["tolerance"]
            if valid and slow and "work" in command:
                tool.begin(command["work"], now)
            if valid and not tool.running():
                base.follow(command)
            else:
                base.deadline = now
        tool.run(now)
        if now >= due:
            due = max(due + spec["tick"], now + spec["tick"] * 0.8)
            odometry = {
                "boot": boot, "time": now, "position": base.position,
                "velocity": base.velocity(),
                "heading": math.remainder(base.heading, math.tau),
                "command_boot": last["boot"], "command_seq": last["seq"],
                "work": tool.work or None, "features": base.FEATURES}
            if battery:
                odometry["features"] = base.FEATURES + ["charging"]
                odometry["battery_report"] = battery.report(
                    last.get("charge", False))
            link.send("odometry", odometry)


def main(hardware: type[Base] = Base) -> None:
    parser = argparse.ArgumentParser(description="An example of a driver.")
    parser.add_argument("--vehicle", required=True, help="its id")
    parser.add_argument("--broker", default="tcp://127.0.0.1:1883")
    parser.add_argument("--fleet", default="main")
    parser.add_argument("--user", default="", help="to log in as")
    parser.add_argument("--password-file", type=argparse.FileType(),
                        metavar="FILE")
    parser.add_argument("--state", default="", metavar="FILE",
                        help="remember the latest work through restarts")
    parser.add_argument("--speed", type=float, default=1.0,
                        help="for a simulated fleet that runs faster")
    args = parser.parse_args()
    if not 0 < args.speed < math.inf:
        parser.error("--speed must be a number above 0")
    began = time.monotonic()

    def clock() -> float:
        return float((time.monotonic() - began) * args.speed)

    try:
        tool = Tool(args.state, clock())
        tool.keep()  # fail now, and not at the first task
    except (OSError, ValueError, AttributeError) as error:
        raise SystemExit(f"--state {args.state}: {error}")
    try:
        password = args.password_file.read() if args.password_file else ""
        link = Link(args.broker, args.fleet, args.vehicle, args.user,
                    password.strip())
        print(f"waiting for {link.prefix}spec on {args.broker}", flush=True)
        drive(link, tool, clock, args.speed, hardware)
    except KeyboardInterrupt:
        pass


if __name__ == "__main__":
    main()
