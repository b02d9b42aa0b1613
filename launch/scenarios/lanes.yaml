# Two yards joined by a lane one vehicle wide, with a dead end off it. Loads go
# both ways, and some stations lie in the lane itself.
site:
  size: [30, 14]
  obstacles:
    - {box: [[8, 9.6], [22, 14]]}
    - {polygon: [[8, 0], [22, 0], [22, 8.4], [13.6, 8.4], [13.6, 2], [12.4, 2], [12.4, 8.4], [8, 8.4]]}
vehicles:
  - {id: west-1, bay: [1.5, 2], radius: 0.4, max_speed: 1.4, max_accel: 0.9}
  - {id: west-2, bay: [4, 2], radius: 0.4, max_speed: 1.4, max_accel: 0.9}
  - {id: east-1, bay: [26, 2], radius: 0.4, max_speed: 1.4, max_accel: 0.9}
  - {id: east-2, bay: [28.5, 2], radius: 0.4, max_speed: 1.4, max_accel: 0.9}
tasks:
  - {id: eastward-1, at: [2, 12], work: 3, to: [28, 12], unload: 3}
  - {id: eastward-2, at: [2, 7], work: 3, to: [28, 7], unload: 3}
  - {id: westward-1, at: [25, 12.5], work: 3, to: [5, 12.5], unload: 3}
  - {id: westward-2, at: [24, 5], work: 3, to: [6, 5], unload: 3}
  - {id: lamp, at: [18, 9], work: 6}
  - {id: valve, at: [13, 5.5], work: 5}
  - {id: pump-1, at: [13, 2.8], work: {west-1: 5, west-2: 5}}
  - {id: pump-2, at: [13, 2.8], work: {east-1: 5, east-2: 5}}
