# All at once, on two levels. Tugs keep to a one-way loop between the store and the presses. Carts drive
# freely, through a door to the lift and up to the assembly, and take turns at two chargers. Samples for the lab go first.
site:
  levels:
    - id: ground
      size: [36, 20]
      obstacles:
        - {box: [[8, 8], [20, 12]]}
        - {box: [[27, 0], [27.3, 8.8]]}
        - {box: [[27, 11.2], [27.3, 20]]}
      doors:
        - {id: fire-door, line: [[27.15, 8.8], [27.15, 11.2]], opens_in: 3}
      places:
        - {id: west, at: [5, 10]}
        - {id: north, at: [14, 15]}
        - {id: east, at: [23, 10]}
        - {id: south, at: [14, 5]}
        - {id: store, at: [1.5, 10]}
        - {id: press, at: [14, 18.5]}
        - {id: siding-1, at: [11, 5]}
        - {id: siding-2, at: [8, 5]}
        - {id: bay-1, at: [11, 1.5]}
        - {id: bay-2, at: [8, 1.5]}
        - {id: dock, at: [14, 1.5]}
        - {id: outfeed, at: [19, 18.5]}
        - {id: stand-1, at: [22, 1.5], parking: true}
        - {id: stand-2, at: [25, 1.5], parking: true}
        - {id: charger-1, at: [30, 1.5], heading: -1.5708, charger: true}
        - {id: lift-ground, at: [33.5, 10]}
      lanes:
        - {from: west, to: north, via: [[5, 15]], corridor: 0.5}
        - {from: north, to: east, via: [[23, 15]], corridor: 0.5}
        - {from: east, to: south, via: [[23, 5]], corridor: 0.5}
        - {from: south, to: siding-1, corridor: 0.5}
        - {from: siding-1, to: siding-2, corridor: 0.5}
        - {from: siding-2, to: west, via: [[5, 5]], corridor: 0.5}
        - {from: west, to: store, two_way: true}
        - {from: north, to: press, two_way: true}
        - {from: south, to: dock, two_way: true}
        - {from: siding-1, to: bay-1, two_way: true}
        - {from: siding-2, to: bay-2, two_way: true}
      zones:
        - {id: crossing, box: [[21, 8], [27, 12]], max_speed: 0.8}
    - id: upstairs
      elevation: 4
      size: [36, 20]
      obstacles:
        - {box: [[0, 0], [16, 20]]}
        - {box: [[21, 8], [27, 12]]}
      places:
        - {id: assembly, at: [24, 15]}
        - {id: lab, at: [24, 5]}
        - {id: stand-3, at: [30, 18.5], parking: true}
        - {id: charger-2, at: [30, 1.5], heading: -1.5708, charger: true}
        - {id: lift-upstairs, at: [33.5, 10]}
  lifts:
    - {id: hoist, stops: [lift-ground, lift-upstairs], speed: 1, opens_in: 2}
vehicles:
  - &tug {id: tug-1, bay: bay-1, heading: 1.5708, guided: true, radius: 0.5, max_speed: 1.5, max_accel: 0.7, drive: differential, max_turn_rate: 1.2}
  - {<<: *tug, id: tug-2, bay: bay-2}
  - &cart
    id: cart-1
    start: stand-1
    radius: 0.35
    max_speed: 1.6
    max_accel: 1
    drive: differential
    max_turn_rate: 2
    battery: &battery {runtime: 2h, range: 600, charge_time: 3m, level: 0.35}
  - {<<: *cart, id: cart-2, start: stand-2, battery: {<<: *battery, level: 0.6}}
  - {<<: *cart, id: cart-3, start: stand-3, battery: {<<: *battery, level: 0.25}}
shift: 6m
flows:
  - {id: coil, from: store, to: press, per_hour: 50, work: 8, unload: 8, vehicles: [tug-1, tug-2], within: 3m}
  - {id: scrap, from: press, to: dock, per_hour: 30, arrivals: even, work: 6, unload: 6, vehicles: [tug-1, tug-2]}
  - {id: part, from: outfeed, to: assembly, per_hour: 50, arrivals: even, work: 5, unload: 5, vehicles: &carts [cart-1, cart-2, cart-3], within: 4m}
  - {id: sample, from: outfeed, to: lab, per_hour: 20, arrivals: even, work: 3, unload: 3, vehicles: *carts, priority: 2, within: 2m}
