# NVIDIA's Isaac client, as the source of NVIDIA-ISAAC-ROS/isaac_ros_cloud_control
# shows it in release 4.0. This profile has not met a vehicle.
version: 1
protocol: 2.0.0

horizon: false # it ignores "released", and would drive the horizon
updates: false # it ignores an update while it drives, and takes it for a new order afterwards
reruns_copies: true
rest: 0.5 # it notices the end of an order up to 0.2 s late

# It crashes on a cancelOrder that comes after the order's end, and goes on
# listing the nodes of one that it has cancelled.
cancel: false

state_request: factsheetRequest # it never ends a stateRequest
factsheet: false # it declares no limits
reports_paused: false
text_parameters: true

rename:
  instantActions.actions: instantActions
omit:
  # It never reads an edge, so it must not be trusted with a speed limit or with reversing.
  - order.edges.maxSpeed
  - order.edges.orientation
  # It rejects the two misspelt keys of the 2.0 schema.
  - order.nodes.nodePosition.allowedDeviationXy
  - instantActions.actions.actionName
require: # without it, the vehicle turns to a heading of 0
  - order.nodes.nodePosition.theta
