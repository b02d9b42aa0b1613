# Racks on a grid map. Eight differential-drive robots bring goods from the
# racks to four packing stations; most orders arrive during the run.
site:
  map: warehouse.map
  cell: 1
base: [3.5, 10.5]
vehicles:
  - {id: amr, count: 8, radius: 0.3, max_speed: 1.5, max_accel: 1, drive: differential, max_turn_rate: 2}
tasks:
  - {id: order-01, at: [27.5, 2.5], heading: 1.571, work: 4, to: [36.5, 3], unload: 3}
  - {id: order-02, at: [29.5, 9.5], heading: -1.571, work: 4, to: [36.5, 8], unload: 3}
  - {id: order-03, at: [20.5, 15.5], heading: 1.571, work: 4, to: [36.5, 13], unload: 3}
  - {id: order-04, at: [24.5, 5.5], heading: -1.571, work: 4, to: [36.5, 8], unload: 3}
  - {id: order-05, at: [13.5, 11.5], heading: 1.571, work: 4, to: [36.5, 13], unload: 3}
  - {id: order-06, at: [28.5, 18.5], heading: -1.571, work: 4, to: [36.5, 18], unload: 3}
  - {id: order-07, at: [26.5, 6.5], heading: 1.571, work: 4, to: [36.5, 8], unload: 3}
  - {id: order-08, at: [21.5, 14.5], heading: -1.571, work: 4, to: [36.5, 13], unload: 3}
  - {id: order-09, at: [12.5, 2.5], heading: 1.571, work: 4, to: [36.5, 3], unload: 3, release: 6}
  - {id: order-10, at: [16.5, 9.5], heading: -1.571, work: 4, to: [36.5, 8], unload: 3, release: 12}
  - {id: order-11, at: [14.5, 15.5], heading: 1.571, work: 4, to: [36.5, 13], unload: 3, release: 18}
  - {id: order-12, at: [8.5, 5.5], heading: -1.571, work: 4, to: [36.5, 8], unload: 3, release: 24}
  - {id: order-13, at: [23.5, 11.5], heading: 1.571, work: 4, to: [36.5, 13], unload: 3, release: 30}
  - {id: order-14, at: [9.5, 18.5], heading: -1.571, work: 4, to: [36.5, 18], unload: 3, release: 36}
  - {id: order-15, at: [10.5, 6.5], heading: 1.571, work: 4, to: [36.5, 8], unload: 3, release: 42}
  - {id: order-16, at: [25.5, 14.5], heading: -1.571, work: 4, to: [36.5, 13], unload: 3, release: 48}
  - {id: order-17, at: [22.5, 2.5], heading: 1.571, work: 4, to: [36.5, 3], unload: 3, release: 54}
  - {id: order-18, at: [11.5, 9.5], heading: -1.571, work: 4, to: [36.5, 8], unload: 3, release: 60}
  - {id: order-19, at: [17.5, 15.5], heading: 1.571, work: 4, to: [36.5, 13], unload: 3, release: 66}
  - {id: order-20, at: [15.5, 5.5], heading: -1.571, work: 4, to: [36.5, 8], unload: 3, release: 72}
