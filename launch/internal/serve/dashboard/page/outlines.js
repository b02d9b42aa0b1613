// The shapes of obstacles, zones and areas, as seen from above.

// outline traces an obstacle or an area as seen from above.
export function outline(pen, camera, shape) {
  pen.beginPath();
  if (shape.circle) {
    pen.arc(camera.x(shape.circle[0]), camera.y(shape.circle[1]), shape.radius * camera.scale, 0, 2 * Math.PI);
    return;
  }
  for (const [x, y] of cornersOf(shape)) pen.lineTo(camera.x(x), camera.y(y));
  pen.closePath();
}

export function cornersOf(shape) {
  if (shape.polygon) return shape.polygon;
  const [a, b] = shape.box || [-1, 1].map(side => shape.circle.map(x => x + side * shape.radius));
  return [a, [b[0], a[1]], b, [a[0], b[1]]];
}

export const middleOf = shape => [0, 1].map(i => cornersOf(shape).reduce((sum, p, _, all) => sum + p[i] / all.length, 0));
