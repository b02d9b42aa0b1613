# One lane for an omnidirectional vehicle, a differential one, and a third. The
# ids need escaping in topics.
site:
  size: [11, 5]
  obstacles:
    - {box: [[3.5, 0], [7.5, 1.9]]}
    - {box: [[3.5, 3.1], [7.5, 5]]}
vehicles:
  - {id: omni.1, bay: [0.7, 0.7], radius: 0.3, max_speed: [1.5, 1], max_accel: [1.5, 1], lag: 0.02}
  - {id: wózek/2, bay: [10.3, 0.7], heading: 2, radius: 0.3, max_speed: 1.2, max_accel: 1.2, lag: 0.02,
     drive: differential, max_turn_rate: 2}
  - {id: third, bay: [2.5, 0.7], radius: 0.3, max_speed: 1.5, max_accel: 1.5}
tasks:
  - {id: eastward, at: [2, 4], work: {omni.1: 2}, to: [9, 4], unload: 2}
  - {id: westward, at: [10, 2.5], heading: -1.5, work: {wózek/2: 2}, to: [1, 2.5], unload: 2}
  - {id: lamp, at: [5.5, 2.5], work: {third: 2}}
