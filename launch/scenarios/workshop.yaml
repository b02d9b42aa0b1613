# A machine shop. Four quick carts and two slow lifters share the work; only
# the carts fit through the side door of the tool store.
site:
  size: [42, 26]
  obstacles:
    # the tool store: a wide door to the south, a narrow one to the east
    - {box: [[0, 17], [3.5, 17.4]]}
    - {box: [[6.5, 17], [11, 17.4]]}
    - {box: [[10.6, 17.4], [11, 21]]}
    - {box: [[10.6, 22.2], [11, 26]]}
    - {box: [[2.5, 21], [7.5, 22.2]]}
    # lathes
    - {box: [[15, 19.5], [19, 22]]}
    - {box: [[22, 19.5], [26, 22]]}
    - {box: [[29, 19.5], [33, 22]]}
    # the assembly cell, open to the south
    - {polygon: [[14, 8], [16, 8], [16, 13], [23, 13], [23, 8], [25, 8], [25, 15], [14, 15]]}
    # the press, and two tanks
    - {polygon: [[30, 10], [32, 8.5], [34, 10], [34, 13], [32, 14.5], [30, 13]]}
    - {circle: [38.5, 21.5], radius: 1.5}
    - {circle: [7, 10.5], radius: 1.8}
    # the packing bench
    - {box: [[29, 2.5], [38, 4]]}
vehicles:
  - {id: cart-1, bay: [8, 1.5], radius: 0.35, max_speed: 1.8, max_accel: 1.2}
  - {id: cart-2, bay: [10.5, 1.5], radius: 0.35, max_speed: 1.8, max_accel: 1.2}
  - {id: cart-3, bay: [13, 1.5], radius: 0.35, max_speed: 1.8, max_accel: 1.2}
  - {id: cart-4, bay: [15.5, 1.5], radius: 0.35, max_speed: 1.8, max_accel: 1.2}
  - {id: lifter-1, bay: [19, 1.5], radius: 0.7, max_speed: 1.1, max_accel: 0.6}
  - {id: lifter-2, bay: [22.5, 1.5], radius: 0.7, max_speed: 1.1, max_accel: 0.6}
tasks:
  - {id: drills, at: [2, 24], work: 8}
  - {id: taps, at: [5, 23.5], work: 6}
  - {id: gauges, at: [8.5, 24.5], work: 9}
  - {id: clamps, at: [2, 19.2], work: 7}
  - {id: feed-1, at: [17, 18.3], work: 12}
  - {id: feed-2, at: [24, 18.3], work: 12}
  - {id: feed-3, at: [31, 18.3], work: 12}
  - {id: swarf-1, at: [17, 23.5], work: 8}
  - {id: swarf-2, at: [24, 23.5], work: 8}
  - {id: swarf-3, at: [31, 23.5], work: 8}
  - {id: coolant, at: [38.5, 18.5], work: 14}
  - {id: filter, at: [36, 24.5], work: 6}
  - {id: oil, at: [3.8, 10.5], work: 10}
  - {id: drain, at: [7, 13.7], work: 7}
  - {id: bolts, at: [17.3, 9], work: 6}
  - {id: seals, at: [21.7, 9], work: 6}
  - {id: weld, at: [12.6, 11.5], work: 16}
  - {id: grind, at: [26.4, 11.5], work: 11}
  - {id: inspect, at: [35.5, 11.5], work: 10}
  - {id: label, at: [31, 5.3], work: 5}
  - {id: wrap, at: [36, 5.3], work: 9}
  - {id: scan, at: [40.3, 8], work: 4}
  - {id: sweep, at: [2, 5], work: 10}
  - {id: charge, at: [40.3, 14.5], work: 6}
  # heavy work, for the lifters alone
  - {id: gearbox, at: [19.5, 11.5], work: {lifter-1: 18, lifter-2: 18}}
  - {id: die, at: [32, 7], work: {lifter-1: 20, lifter-2: 20}}
  - {id: motor, at: [19.5, 16.3], work: {lifter-1: 14, lifter-2: 14}}
  - {id: pallet, at: [27, 3.2], work: {lifter-1: 10, lifter-2: 10}}
  # loads to carry
  - {id: blanks, at: [8.8, 19], work: 3, to: [27.5, 20.7], unload: 3}
  - {id: parts, at: [32, 16], work: 3, to: [39.8, 3.2], unload: 3}
