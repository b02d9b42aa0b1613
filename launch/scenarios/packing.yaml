# A packing room with a stream of orders. Goods go from the shelves through a door to one of two
# benches, and parcels from the benches to the dock. The benches, the dock and the door are shared.
objective: lead_time
site:
  size: [26, 14]
  obstacles:
    - {box: [[12, 0], [12.4, 6.4]]}
    - {box: [[12, 7.6], [12.4, 14]]}
    - {box: [[3, 4], [9, 5]]}
    - {box: [[3, 9], [9, 10]]}
  places:
    - {id: door, at: [12.2, 7]}
    - {id: shelf-1, at: [4, 3.2]}
    - {id: shelf-2, at: [8, 3.2]}
    - {id: shelf-3, at: [4, 5.8]}
    - {id: shelf-4, at: [8, 8.2]}
    - {id: shelf-5, at: [4, 10.8]}
    - {id: shelf-6, at: [8, 10.8]}
    - {id: bench-1, at: [17, 12.5]}
    - {id: bench-2, at: [21, 12.5]}
    - {id: dock, at: [24.5, 7]}
vehicles:
  - {id: cart-1, bay: [15, 1], radius: 0.35, max_speed: 1.4, max_accel: 1}
  - {id: cart-2, bay: [17, 1], radius: 0.35, max_speed: 1.4, max_accel: 1}
  - {id: cart-3, bay: [19, 1], radius: 0.35, max_speed: 1.4, max_accel: 1}
  - {id: cart-4, bay: [21, 1], radius: 0.35, max_speed: 1.4, max_accel: 1}
  - {id: cart-5, bay: [23, 1], radius: 0.35, max_speed: 1.4, max_accel: 1}
tasks:
  - {id: goods-1, release: 0, at: shelf-2, work: 3, to: bench-2, unload: 8}
  - {id: goods-2, release: 4, at: shelf-1, work: 3, to: bench-1, unload: 8}
  - {id: parcel-1, release: 16, at: bench-1, work: 4, to: dock, unload: 6}
  - {id: goods-3, release: 19, at: shelf-5, work: 3, to: bench-1, unload: 8}
  - {id: goods-4, release: 20, at: shelf-4, work: 3, to: bench-1, unload: 8}
  - {id: parcel-2, release: 24, at: bench-1, work: 4, to: dock, unload: 6}
  - {id: goods-5, release: 25, at: shelf-1, work: 3, to: bench-2, unload: 8}
  - {id: parcel-3, release: 37, at: bench-1, work: 4, to: dock, unload: 6}
  - {id: goods-6, release: 58, at: shelf-5, work: 3, to: bench-1, unload: 8}
  - {id: goods-7, release: 64, at: shelf-2, work: 3, to: bench-1, unload: 8}
  - {id: parcel-4, release: 64, at: bench-1, work: 4, to: dock, unload: 6}
  - {id: goods-8, release: 67, at: shelf-5, work: 3, to: bench-1, unload: 8}
  - {id: goods-9, release: 68, at: shelf-5, work: 3, to: bench-2, unload: 8}
  - {id: parcel-5, release: 79, at: bench-1, work: 4, to: dock, unload: 6}
  - {id: goods-10, release: 80, at: shelf-3, work: 3, to: bench-1, unload: 8}
  - {id: parcel-6, release: 81, at: bench-1, work: 4, to: dock, unload: 6}
  - {id: goods-11, release: 87, at: shelf-4, work: 3, to: bench-1, unload: 8}
  - {id: goods-12, release: 95, at: shelf-3, work: 3, to: bench-2, unload: 8}
  - {id: parcel-7, release: 99, at: bench-2, work: 4, to: dock, unload: 6}
  - {id: goods-13, release: 102, at: shelf-2, work: 3, to: bench-1, unload: 8}
  - {id: goods-14, release: 111, at: shelf-1, work: 3, to: bench-1, unload: 8}
  - {id: parcel-8, release: 117, at: bench-2, work: 4, to: dock, unload: 6}
  - {id: goods-15, release: 131, at: shelf-3, work: 3, to: bench-2, unload: 8}
  - {id: parcel-9, release: 138, at: bench-1, work: 4, to: dock, unload: 6}
  - {id: goods-16, release: 139, at: shelf-2, work: 3, to: bench-2, unload: 8}
  - {id: goods-17, release: 149, at: shelf-4, work: 3, to: bench-1, unload: 8}
  - {id: parcel-10, release: 152, at: bench-1, work: 4, to: dock, unload: 6}
  - {id: goods-18, release: 162, at: shelf-3, work: 3, to: bench-2, unload: 8}
  - {id: goods-19, release: 171, at: shelf-5, work: 3, to: bench-2, unload: 8}
  - {id: parcel-11, release: 182, at: bench-1, work: 4, to: dock, unload: 6}
  - {id: goods-20, release: 195, at: shelf-4, work: 3, to: bench-2, unload: 8}
  - {id: parcel-12, release: 203, at: bench-1, work: 4, to: dock, unload: 6}
