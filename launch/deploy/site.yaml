# The site of docker-compose.yml: a store and a shop floor, joined by one lane.
# A vehicle that is added here needs its two services there, and in standby/docker-compose.yml.
site:
  size: [20, 10]
  obstacles:
    - {box: [[7, 0], [12, 4.3]]}
    - {box: [[7, 5.7], [12, 10]]}
    - {circle: [16, 5], radius: 1}
vehicles:
  - {id: cart-1, bay: [1.5, 1.5], radius: 0.35, max_speed: 1.5, max_accel: 1, lag: 0.02}
  - {id: cart-2, bay: [3.5, 1.5], radius: 0.35, max_speed: 1.5, max_accel: 1, lag: 0.02}
  - {id: amr, bay: [18.5, 1.5], heading: 3.14, radius: 0.3, max_speed: 1.2, max_accel: 0.8, lag: 0.02,
     drive: differential, max_turn_rate: 1.5}
tasks:
  - {id: blanks, at: [1.5, 8.5], work: 3, to: [14, 8.5], unload: 3}
  - {id: bolts, at: [5, 8.5], work: 3, to: [18.5, 8.5], unload: 3}
  - {id: scrap, at: [14, 1.5], work: 3, to: [1.5, 5], unload: 3}
  - {id: inspect, at: [18.5, 5], heading: 3.14, work: {amr: 6}}
  - {id: lamp, at: [9.5, 5], work: 4}
