package layouts

import (
	"math"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

// lifReader reads VDMA's Layout Interchange Format. Version 2 puts layouts below
// origins, and says "mobile robot" where version 1 says "vehicle".
type lifReader struct {
	*layout
	nodeTypes map[string][]string // the vehicle types that each node allows; none if it does not say
	typeIndex map[string]int      // of each type's example vehicle
	maps      map[string]bool     // the ids of the maps that nodes are on
}

func readLIF(l *layout, source string) {
	top := l.parseJSON(source)
	if !top.Given() {
		return
	}
	r := lifReader{l, map[string][]string{}, map[string]int{}, map[string]bool{}}
	root := l.fields(top, "the file", "$schema", "metaInformation", "layouts", "origins")
	found, origins := list(root.Get("layouts")), list(root.Get("origins"))
	for _, origin := range origins {
		found = append(found, list(l.fields(origin, "an origin", "originId", "originName", "originDescriptor", "layouts").Get("layouts"))...)
	}
	var parts []yamlfile.Fields
	levels := map[string]bool{}
	for _, item := range found {
		part := l.fields(item, "a layout", "layoutId", "layoutName", "layoutVersion", "layoutLevelId", "layoutDescription", "layoutDescriptor", "nodes", "edges", "stations")
		parts = append(parts, part)
		levels[text(part.Get("layoutLevelId"))] = true
		for _, node := range list(part.Get("nodes")) {
			r.readNode(node)
		}
	}
	// An edge may lead into another layout, so all nodes come first.
	for _, part := range parts {
		for _, edge := range list(part.Get("edges")) {
			r.readEdge(edge)
		}
		for _, station := range list(part.Get("stations")) {
			r.readStation(station)
		}
	}
	if floors := max(len(levels), len(origins), len(r.maps)); floors > 1 {
		l.problems.Warnf(l.whole, "the file has %d levels, origins or maps, and takt puts all on one floor; where they overlap, vehicles wait for each other", floors)
	}
	for i := range l.lanes {
		if lane := &l.lanes[i]; len(lane.Vehicles) == len(l.vehicles) {
			lane.Vehicles = nil // open to all, and so also to the vehicles that the user adds
		}
	}
	if len(l.vehicles) > 0 {
		l.problems.Warnf(l.whole, "LIF does not describe vehicles, so the result has an example of each type; give them your vehicles' sizes and limits")
	}
}

// either returns the value of version 1's key, or else that of version 2's.
func either(f yamlfile.Fields, first, second string) yamlfile.Value {
	if v := f.Get(first); v.Given() {
		return v
	}
	return f.Get(second)
}

// typesOf returns the vehicle types that a set of properties is for.
func typesOf(f yamlfile.Fields) (types []string) {
	if id := text(either(f, "vehicleTypeId", "mobileRobotTypeId")); id != "" {
		types = append(types, id)
	}
	for _, item := range list(f.Get("mobileRobotTypes")) {
		// VDA 5050 names a type in the same way.
		types = append(types, text(item.Peek("manufacturer"))+"."+text(item.Peek("seriesName")))
	}
	return types
}

func (r *lifReader) readNode(v yamlfile.Value) {
	f := r.fields(v, "a node", "nodeId", "nodeName", "nodeDescription", "nodeDescriptor", "mapId", "nodePosition",
		"vehicleTypeNodeProperties", "mobileRobotTypeNodeProperties")
	place := site.Place{ID: text(f.Need("nodeId")), At: position(r.fields(f.Get("nodePosition"), "a node's position", "x", "y"))}
	if id := text(f.Get("mapId")); id != "" {
		r.maps[id] = true
	}
	charger := false
	var headings []float64
	for _, item := range list(either(f, "vehicleTypeNodeProperties", "mobileRobotTypeNodeProperties")) {
		properties := r.fields(item, "a node", "vehicleTypeId", "mobileRobotTypeId", "mobileRobotTypes", "theta", "actions", "feasibleActions")
		r.nodeTypes[place.ID] = append(r.nodeTypes[place.ID], typesOf(properties)...)
		if theta, given := r.angle(properties.Get("theta")); given {
			headings = append(headings, theta)
		}
		for _, action := range list(either(properties, "actions", "feasibleActions")) {
			kind := text(action.Peek("actionType"))
			if kind == "startCharging" {
				charger = true
			} else if kind != "stopCharging" {
				r.omit("the action " + problem.Quote(kind) + " of a node")
			}
		}
	}
	if headings = slices.Compact(headings); len(headings) == 1 {
		place.Heading = &headings[0]
	} else if len(headings) > 1 {
		r.omit("a node's theta that differs between vehicle types")
	}
	r.addPlace(place, v.Place()).charger = charger
}

// angle reads radians. Some files have degrees, which shows only beyond a full turn.
func (r *lifReader) angle(v yamlfile.Value) (float64, bool) {
	const fullTurn = 2*math.Pi + 0.01 // as files round it
	angle, given := optionalNumber(v)
	if math.Abs(angle) > fullTurn {
		r.problems.Warnf(v.Place(), "%s %v is more than a full turn, and is read as degrees", v.Name(), angle)
		angle = roundAngle(math.Remainder(angle, 360) * math.Pi / 180)
	}
	return angle, given
}

// readEdge adds one lane, or several if the edge's vehicle types drive it in different ways.
func (r *lifReader) readEdge(v yamlfile.Value) {
	f := r.fields(v, "an edge", "edgeId", "edgeName", "edgeDescription", "edgeDescriptor", "startNodeId", "endNodeId",
		"vehicleTypeEdgeProperties", "mobileRobotTypeEdgeProperties")
	straight, ok := r.straightLane(text(f.Need("startNodeId")), text(f.Need("endNodeId")), v.Place())
	if !ok {
		return
	}
	if id := text(f.Get("edgeId")); tasklist.CheckID(id) == nil {
		straight.ID = id
	}
	all := list(either(f, "vehicleTypeEdgeProperties", "mobileRobotTypeEdgeProperties"))
	if len(all) > maxVehicles {
		v.Errorf("the edge has more than the limit of %d vehicle types", maxVehicles)
		return
	}
	var lanes []site.Lane
	for _, properties := range all {
		lane := r.laneFor(straight, properties)
		if i := slices.IndexFunc(lanes, func(other site.Lane) bool { return drivenAlike(&lane, &other) }); i >= 0 {
			lanes[i].Vehicles = append(lanes[i].Vehicles, lane.Vehicles...)
		} else {
			lanes = append(lanes, lane)
		}
	}
	if len(lanes) == 0 {
		lanes = append(lanes, straight)
	}
	for _, lane := range r.allowedByNodes(lanes, v.Place()) {
		if len(lane.Vehicles) == 0 {
			r.problems.Warnf(r.whole, "an edge from %s to %s lists no vehicle type, and is left open to all", problem.Quote(lane.From), problem.Quote(lane.To))
		}
		slices.Sort(lane.Vehicles)
		lane.Vehicles = slices.Compact(lane.Vehicles)
		r.addLane(lane)
	}
}

func drivenAlike(a, b *site.Lane) bool {
	return a.Reverse == b.Reverse && a.MaxSpeed == b.MaxSpeed && slices.Equal(a.Line, b.Line)
}

// allowedByNodes takes from an edge's lanes the types that one of its nodes does not allow.
// If that leaves none, the file contradicts itself, and the edge's own list holds.
func (r *lifReader) allowedByNodes(lanes []site.Lane, at problem.Place) (allowed []site.Lane) {
	from, to := lanes[0].From, lanes[0].To
	barred := func(id string) bool {
		return !site.Admitted(r.nodeTypes[from]).Admits(id, "") || !site.Admitted(r.nodeTypes[to]).Admits(id, "")
	}
	for _, lane := range lanes {
		unlisted := len(lane.Vehicles) == 0
		if lane.Vehicles = slices.DeleteFunc(slices.Clone(lane.Vehicles), barred); unlisted || len(lane.Vehicles) > 0 {
			allowed = append(allowed, lane)
		}
	}
	if len(allowed) > 0 {
		return allowed
	}
	r.problems.Warnf(at, "no vehicle type of the edge from %s to %s is allowed on both its nodes; takt goes by the edge", problem.Quote(from), problem.Quote(to))
	return lanes
}

// laneFor returns an edge as one set of its properties describes it.
func (r *lifReader) laneFor(lane site.Lane, v yamlfile.Value) site.Lane {
	turns := []string{"rotationAtStartNodeAllowed", "rotationAtEndNodeAllowed"}
	f := r.fields(v, "an edge", append(turns, "vehicleTypeId", "mobileRobotTypeId", "mobileRobotTypes", "maxSpeed", "maximumSpeed", "trajectory",
		"vehicleOrientation", "mobileRobotOrientation", "mobileRobotOrientations", "orientationType", "rotationAllowed", "reachOrientationBeforeEntering")...)
	for _, key := range turns {
		if allowed := text(f.Get(key)); allowed != "" && allowed != "BOTH" {
			r.omitKey(key, "an edge")
		}
	}
	if speed, _ := optionalNumber(either(f, "maxSpeed", "maximumSpeed")); speed > 0 {
		lane.MaxSpeed = speed
	}
	if trajectory := f.Get("trajectory"); trajectory.Given() {
		r.followCurve(&lane, r.readTrajectory(trajectory), trajectory.Place())
	}
	sideways := false
	if lane.Reverse, sideways = r.readOrientation(f, &lane); sideways {
		r.omit("an edge's orientation that is neither forwards nor backwards")
	}
	lane.Vehicles = typesOf(f)
	for _, id := range lane.Vehicles {
		if _, known := r.typeIndex[id]; !known {
			r.typeIndex[id] = len(r.vehicles)
			r.addVehicle(exampleVehicle(id), v.Place())
		}
		if i := r.typeIndex[id]; sideways && i < len(r.vehicles) {
			r.vehicles[i].Drive, r.vehicles[i].MaxTurnRate = vehicle.Omni, 0
		}
	}
	return lane
}

// readOrientation says how a vehicle faces on a lane. Where it has a choice, that is forwards.
func (r *lifReader) readOrientation(f yamlfile.Fields, lane *site.Lane) (backwards, sideways bool) {
	const slack = 0.05 // rad
	along := 0.0
	if text(f.Get("orientationType")) == "GLOBAL" {
		way := lane.Line[1].Sub(lane.Line[0])
		along = math.Atan2(way.Y, way.X)
	}
	for _, v := range append(list(f.Get("mobileRobotOrientations")), either(f, "vehicleOrientation", "mobileRobotOrientation")) {
		orientation, given := r.angle(v)
		switch off := math.Abs(math.Remainder(orientation-along, 2*math.Pi)); {
		case !given:
		case off < slack:
			return false, false
		case off > math.Pi-slack:
			backwards = true
		default:
			sideways = true
		}
	}
	return backwards, sideways && !backwards
}

func (r *lifReader) readTrajectory(v yamlfile.Value) spline {
	f := r.fields(v, "a trajectory", "degree", "knotVector", "controlPoints")
	s := spline{degree: 1}
	if degree, given := optionalNumber(f.Get("degree")); given {
		s.degree = int(min(max(degree, 0), maxDegree+1))
	}
	s.knots, _ = f.Get("knotVector").Numbers()
	for _, item := range list(f.Get("controlPoints")) {
		point := r.fields(item, "a control point", "x", "y", "weight")
		weight, given := optionalNumber(point.Get("weight"))
		if !given {
			weight = 1
		}
		s.points, s.weights = append(s.points, position(point)), append(s.weights, weight)
	}
	return s
}

func (r *lifReader) readStation(v yamlfile.Value) {
	f := r.fields(v, "a station", "stationId", "stationName", "stationDescription", "stationDescriptor", "stationType", "interactionNodeIds")
	// The standard has no key for this, so exporters have made up their own.
	charger := strings.EqualFold(text(f.Get("stationType")), "charging") || strings.HasPrefix(strings.ToLower(text(f.Get("stationDescription"))), "charging")
	id := text(f.Get("stationId"))
	for _, node := range list(f.Get("interactionNodeIds")) {
		if i, ok := r.find(text(node), node.Place(), "station "+problem.Quote(id)); ok {
			r.uses[i].stations = append(r.uses[i].stations, id)
			r.uses[i].charger = r.uses[i].charger || charger
		}
	}
}
