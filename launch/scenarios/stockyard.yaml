# Forklifts on a one-way loop fetch pallets from aisles in which they cannot turn, and back out.
# A cleaner drives freely among them. All go slowly over the footway, and one at a time to the docks.
site:
  size: [32, 22]
  obstacles:
    - {box: [[8, 15], [10.3, 22]]}
    - {box: [[11.7, 15], [15.3, 22]]}
    - {box: [[16.7, 15], [20.3, 22]]}
    - {box: [[21.7, 15], [24, 22]]}
  places:
    - {id: west, at: [3, 9.5]}
    - {id: aisle-a, at: [11, 12.5]}
    - {id: aisle-b, at: [16, 12.5]}
    - {id: aisle-c, at: [21, 12.5]}
    - {id: rack-a, at: [11, 19]}
    - {id: rack-b, at: [16, 17]}
    - {id: rack-c, at: [21, 19]}
    - {id: east, at: [29, 9.5]}
    - {id: gate-1, at: [25, 6.5]}
    - {id: gate-2, at: [21, 6.5]}
    - {id: dock-1, at: [25, 2]}
    - {id: dock-2, at: [21, 2]}
    - {id: stand-1, at: [14, 6.5]}
    - {id: stand-2, at: [10.5, 6.5]}
    - {id: stand-3, at: [7, 6.5]}
    - {id: bay-1, at: [14, 2]}
    - {id: bay-2, at: [10.5, 2]}
    - {id: bay-3, at: [7, 2]}
  lanes:
    - {from: west, to: aisle-a, via: [[3, 12.5]], corridor: 0.5}
    - {from: aisle-a, to: aisle-b, corridor: 0.5}
    - {from: aisle-b, to: aisle-c, corridor: 0.5}
    - {from: aisle-c, to: east, via: [[29, 12.5]], corridor: 0.5}
    - {from: east, to: gate-1, via: [[29, 6.5]], corridor: 0.5}
    - {from: gate-1, to: gate-2, corridor: 0.5}
    - {from: gate-2, to: stand-1, corridor: 0.5}
    - {from: stand-1, to: stand-2, corridor: 0.5}
    - {from: stand-2, to: stand-3, corridor: 0.5}
    - {from: stand-3, to: west, via: [[3, 6.5]], corridor: 0.5}
    - {from: aisle-a, to: rack-a, max_speed: 0.8}
    - {from: aisle-b, to: rack-b, max_speed: 0.8}
    - {from: aisle-c, to: rack-c, max_speed: 0.8}
    - {from: rack-a, to: aisle-a, max_speed: 0.8, reverse: true}
    - {from: rack-b, to: aisle-b, max_speed: 0.8, reverse: true}
    - {from: rack-c, to: aisle-c, max_speed: 0.8, reverse: true}
    - {from: gate-1, to: dock-1, corridor: 0.5}
    - {from: gate-2, to: dock-2, corridor: 0.5}
    - {from: dock-1, to: gate-1, reverse: true}
    - {from: dock-2, to: gate-2, reverse: true}
    - {from: stand-1, to: bay-1, two_way: true, corridor: 0.5}
    - {from: stand-2, to: bay-2, two_way: true, corridor: 0.5}
    - {from: stand-3, to: bay-3, two_way: true, corridor: 0.5}
  zones:
    - {id: footway, box: [[17, 0], [18.5, 9]], max_speed: 0.6}
    - {id: docks, box: [[19.5, 0], [27, 4.5]], capacity: 1}
vehicles:
  - {id: fork-1, bay: bay-1, heading: 1.5708, guided: true, footprint: [[1.1, 0.4], [-0.6, 0.4], [-0.6, -0.4], [1.1, -0.4]],
     drive: differential, max_speed: 1.6, max_accel: 0.8, max_turn_rate: 1.2}
  - {id: fork-2, bay: bay-2, heading: 1.5708, guided: true, footprint: [[1.1, 0.4], [-0.6, 0.4], [-0.6, -0.4], [1.1, -0.4]],
     drive: differential, max_speed: 1.6, max_accel: 0.8, max_turn_rate: 1.2}
  - {id: fork-3, bay: bay-3, heading: 1.5708, guided: true, footprint: [[1.1, 0.4], [-0.6, 0.4], [-0.6, -0.4], [1.1, -0.4]],
     drive: differential, max_speed: 1.6, max_accel: 0.8, max_turn_rate: 1.2}
  - {id: cleaner, bay: [1.5, 1.5], radius: 0.35, max_speed: 1.2, max_accel: 1}
tasks:
  - {id: pallet-1, at: rack-a, to: dock-1, work: 4, unload: 4, vehicles: [fork-1, fork-2, fork-3]}
  - {id: pallet-2, at: rack-b, to: dock-2, work: 4, unload: 4, vehicles: [fork-1, fork-2, fork-3]}
  - {id: pallet-3, at: rack-c, to: dock-1, work: 4, unload: 4, vehicles: [fork-1, fork-2, fork-3]}
  - {id: spill-1, at: [28, 18], work: 8, vehicles: [cleaner]}
  - {id: spill-2, at: [23, 3], work: 8, vehicles: [cleaner]}
