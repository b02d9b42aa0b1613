# InOrbit's ROS 2 connector, as the source of inorbit-ai/ros_amr_interop shows it
# at commit bebd6d2. This profile has not met a vehicle.
version: 1
protocol: 2.0.0
topic_prefix: uagv/v1 # which it uses also for version 2

# It joins an update to the end of the horizon, and not of the base. It stops at
# every node in any case, so nothing is lost without updates.
horizon: false
updates: false

factsheet: false # it never reaches MQTT

omit: # it rejects the two misspelt keys of the 2.0 schema
  - order.nodes.nodePosition.allowedDeviationXy
  - instantActions.actions.actionName
require:
  - order.nodes.nodePosition.theta
