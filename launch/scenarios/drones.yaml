# Four drones inspect a bridge: its piers, the underside of its deck, and a
# water tank beside it. They climb more slowly than they fly.
site:
  size: [36, 22, 12]
  obstacles:
    - {box: [[0, 9, 6], [36, 13, 7]]}        # the deck
    - {box: [[10, 9.5, 0], [12, 12.5, 6]]}   # its piers
    - {box: [[24, 9.5, 0], [26, 12.5, 6]]}
    - {circle: [18, 18, 8], radius: 2}       # the tank, on its column
    - {box: [[17.5, 17.5, 0], [18.5, 18.5, 6.2]]}
    - {polygon: [[30, 17], [33, 17], [31.5, 20]]}  # a mast, of full height
base: [18, 3, 0.5]
vehicles:
  - {id: drone, count: 4, radius: 0.3, max_speed: [3, 3, 1.5], max_accel: [2, 2, 1.2]}
tasks:
  - {id: pier-1-south, at: [11, 8.3, 3], work: 8}
  - {id: pier-1-north, at: [11, 13.7, 3], work: 8}
  - {id: pier-2-south, at: [25, 8.3, 3], work: 8}
  - {id: pier-2-north, at: [25, 13.7, 3], work: 8}
  - {id: span-1, at: [5, 11, 5], work: 10}
  - {id: span-2, at: [18, 11, 5], work: 10}
  - {id: span-3, at: [31, 11, 5], work: 10}
  - {id: joint-1, at: [11, 11, 8], work: 6}
  - {id: joint-2, at: [25, 11, 8], work: 6}
  - {id: rail-west, at: [2, 8, 7.5], work: 5}
  - {id: rail-east, at: [34, 14, 7.5], work: 5}
  - {id: tank-top, at: [18, 18, 11], work: 7}
  - {id: tank-side, at: [14.8, 18, 8], work: 7}
  - {id: mast-head, at: [31.5, 16, 11], work: 6}
  - {id: sensor, at: [6, 3, 0.6], work: 3, to: [18, 11, 7.6], unload: 5}
