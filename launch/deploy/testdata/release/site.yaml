# Two rooms and one lane, which both vehicles need in both directions.
site:
  size: [11, 5]
  obstacles:
    - {box: [[3.5, 0], [7.5, 1.9]]}
    - {box: [[3.5, 3.1], [7.5, 5]]}
vehicles:
  - {id: west, bay: [1, 1], radius: 0.35, max_speed: 1.5, max_accel: 1.5}
  - {id: east, bay: [10, 1], radius: 0.35, max_speed: 1.5, max_accel: 1.5}
tasks:
  - {id: eastward, at: [2, 4], work: {west: 1}, to: [9, 4], unload: 1}
  - {id: westward, at: [10, 2.5], work: {east: 1}, to: [1, 2.5], unload: 1}
  - {id: lamp, at: [5.5, 2.5], work: 2}
