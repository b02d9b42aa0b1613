#!/usr/bin/env python3
"""A takt driver for a robot that follows a path itself.

docs/path-drivers.md describes the protocol. Robot stands in for the
robot's own navigation: replace it with yours. The connection, the tool and
the simulated motors are those of driver.py, which must lie beside it.
"""

import collections
import dataclasses
import math

from driver import Base, Message, main

SPACING = 0.02  # m between two points of a path
EFFORT = 0.6  # the share of max_accel to plan with; the rest is for steering
STEP = 0.01  # s between two decisions of the steering
GAIN = 5.0  # the share of an error that is made up in a second
ASKEW = 0.4  # rad off its way at which a differential robot only turns


@dataclasses.dataclass
class Point:
    at: list[float]
    speed: float  # the most that is allowed there


def point_on(piece: Message, share: float) -> list[float]:
    """Returns a point of a line or an arc, for a share from 0 to 1."""
    start, end, via = piece["from"], piece["to"], piece.get("via")
    if via is None:
        return [a + share * (b - a) for a, b in zip(start, end)]
    # An arc of a circle is a rational Bezier curve with this middle weight.
    middle = math.dist(start, end) / (2 * math.dist(start, via))
    weights = ((1 - share) ** 2, 2 * middle * share * (1 - share), share ** 2)
    return [sum(w * x for w, x in zip(weights, axis)) / sum(weights)
            for axis in zip(start, via, end)]


def sample(pieces: list[Message], speed: float, accel: float) -> list[Point]:
    """Returns points along the pieces, with speeds from which the robot can
    keep to every later limit, and stop at the end."""
    points = []
    for piece in pieces:
        most = min(speed, piece.get("limit", speed), piece.get("speed", speed))
        count = 1 + int(math.dist(piece["from"], piece["to"]) / SPACING)
        points += [Point(point_on(piece, i / count), most)
                   for i in range(count + 1)]
    points[-1].speed = 0.0
    for point, after in zip(points[-2::-1], points[::-1]):
        braking = 2 * accel * math.dist(point.at, after.at)
        point.speed = min(point.speed, math.sqrt(after.speed ** 2 + braking))
    return points


class Robot(Base):
    """Follows a path by pure pursuit: it steers at a point a little ahead."""

    FEATURES = Base.FEATURES + ["paths", "limits", "reverse"]

    def __init__(self, spec: Message, now: float) -> None:
        super().__init__(spec, now)
        self.path: Message = {}
        self.known = (0, 0, 0)  # the boot, id and end of the path in points
        self.points: collections.deque[Point] = collections.deque()

    def follow(self, command: Message) -> None:
        """Follows the path, until the clock passes since + hold."""
        self.deadline = command["since"] + command["hold"]
        self.path = command.get("path", {})
        if pieces := self.path.get("pieces"):
            end = self.path["first"] + len(pieces)
            if self.known != (command["boot"], self.path["id"], end):
                self.known = (command["boot"], self.path["id"], end)
                # Hand the path to the real navigation here.
                self.points = collections.deque(sample(
                    pieces, min(self.vehicle["max_speed"]),
                    EFFORT * min(self.vehicle["max_accel"])))

    def run(self, now: float) -> None:
        """Lets the time pass. Base brakes once the deadline is over."""
        while now - self.time > 1e-4:
            self.target, self.turn_rate = [0.0, 0.0, 0.0], 0.0
            if self.path.get("pieces"):
                self.pursue(self.path["pieces"][0].get("reverse", False))
            elif "heading" in self.path and self.stands():
                self.turn(GAIN * self.angle_to(self.path["heading"]))
            super().run(min(now, self.time + STEP))

    def pursue(self, backwards: bool) -> None:
        points = self.points
        while len(points) > 1 and self.away(points[1]) <= self.away(points[0]):
            points.popleft()  # it never goes back to a point that it passed
        look_ahead = 0.03 + 0.1 * math.hypot(*self.speeds)
        aim = next((p for p in points if self.away(p) > look_ahead),
                   points[-1])
        distance, speed = self.away(aim), points[0].speed
        if aim is points[-1]:  # creep up to the end
            near = min(self.vehicle["tracking"], self.vehicle["tolerance"]) / 4
            if distance < near:
                return
            speed = min(speed or math.inf, GAIN * distance)
        way = [(b - a) / distance for a, b in zip(self.position, aim.at)]
        if not self.differential:
            self.target = [speed * x for x in way]
            return
        sign = -1 if backwards else 1
        off = self.angle_to(math.atan2(sign * way[1], sign * way[0]))
        if abs(off) < ASKEW:
            self.target = [sign * speed, 0.0, 0.0]
            bend = abs(self.speeds[0]) * 2 * math.sin(off) / distance
            self.turn(bend + GAIN * off)
        elif self.stands():
            self.turn(GAIN * off)

    def stands(self) -> bool:
        return math.hypot(*self.speeds) < 1e-6

    def away(self, point: Point) -> float:
        return math.dist(self.position, point.at)

    def angle_to(self, heading: float) -> float:
        return math.remainder(heading - self.heading, math.tau)

    def turn(self, rate: float) -> None:
        most = self.vehicle["max_turn_rate"]
        self.turn_rate = max(-most, min(most, rate))


if __name__ == "__main__":
    main(Robot)
