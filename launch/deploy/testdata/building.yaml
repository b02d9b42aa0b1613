# A door and a lift lie between the only vehicle's bay and its task.
site:
  levels:
    - id: ground
      places: [{id: bay, at: [0, 0]}, {id: cabin-0, at: [8, 0]}]
      lanes: [{from: bay, to: cabin-0, two_way: true}]
      doors: [{id: gate, line: [[4, -1], [4, 1]], opens_in: 2}]
    - id: first
      elevation: 4
      places: [{id: cabin-1, at: [8, 0]}, {id: ward, at: [4, 0]}]
      lanes: [{from: cabin-1, to: ward, two_way: true}]
  lifts: [{id: goods, stops: [cabin-0, cabin-1], opens_in: 3}]
vehicles:
  - {id: porter, bay: bay, radius: 0.3, max_speed: 1.5, max_accel: 1}
tasks:
  - {id: meal, at: ward, work: 2}
