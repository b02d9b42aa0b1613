package layouts

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

// A building file does not say how quick its doors and lifts are.
const (
	assumedOpensIn   = 3 // s
	assumedLiftSpeed = 1 // m/s
)

const (
	maxRMFLevels = 200
	maxRMFLifts  = 200
	maxGraph     = 999 // the highest graph_idx
)

// rmfBuilding reads the .building.yaml of Open-RMF's traffic editor.
type rmfBuilding struct {
	*layout
	floors []*rmfLevel     // all that the file has
	taken  map[string]bool // the ids of places and vehicles
	graphs []int           // of each lane
}

// rmfLevel is a level of the file.
type rmfLevel struct {
	name      string
	elevation float64
	fields    yamlfile.Fields
	vertices  []rmfVertex
	edges     []rmfEdge
	toMetres  func(drawn geom.Vec) geom.Vec
	index     int // in the layout, which leaves out a level without lanes
}

// rmfVertex is a point of the drawing. Most are only the corners of walls and floors.
type rmfVertex struct {
	drawn  geom.Vec
	name   string
	params yamlfile.Value
	at     problem.Place

	graphs []int      // of the lanes that end in it
	merged *rmfVertex // the one that stands for it, in a lift's cabin
	id     string     // of its place; empty if it gets none
}

// rmfEdge is a line between two vertices: a lane, a door or a measurement.
type rmfEdge struct {
	from, to *rmfVertex
	params   yamlfile.Value
	at       problem.Place
}

func readRMF(l *layout, source string) {
	b := &rmfBuilding{layout: l, taken: map[string]bool{}}
	top := l.fields(yamlfile.Parse(l.whole.File, source, &l.problems), "the building",
		"name", "building_name", "map_version", "coordinate_system", "reference_level_name", "graphs", "parameters", "levels", "lifts")
	entries, _ := top.Need("levels").Entries()
	if len(entries) > maxRMFLevels {
		top.Get("levels").Errorf("there are %d levels; the limit is %d", len(entries), maxRMFLevels)
		return
	}
	for _, e := range entries {
		b.readLevel(e)
	}
	if l.problems.Count() > 0 || len(b.floors) == 0 {
		return
	}
	reference := b.floors[0]
	if name := top.Get("reference_level_name"); text(name) != "" {
		reference = cmp.Or(b.level(name), reference)
	}
	if b.findFrames(top.Get("coordinate_system"), reference); l.problems.Count() > 0 {
		return
	}
	cabins := b.findCabins(top.Get("lifts"), reference)
	b.namePlaces()
	for _, level := range b.floors {
		if level.index >= 0 {
			b.addPlaces(level)
			b.addLanes(level)
		}
	}
	b.addFleets()
	b.addDevices(cabins)
}

// param returns the value of a parameter, which the file gives as [type, value].
func param(params yamlfile.Value, key string) yamlfile.Value {
	v := params.Peek(key).Named(key)
	if pair := list(v); len(pair) == 2 {
		return pair[1]
	} else if v.IsList() {
		v.Errorf("%s must be [type, value]", key)
	}
	return absent(v)
}

// absent returns a value that is not given, at the place of one that is no mapping.
func absent(v yamlfile.Value) yamlfile.Value { return v.Peek("") }

// omitParams notes each parameter that is set and is not among the known ones.
func (b *rmfBuilding) omitParams(params yamlfile.Value, owner string, known ...string) {
	entries, _ := params.Entries()
	for _, e := range entries {
		if v := param(params, e.Key); !slices.Contains(known, e.Key) && !(v.IsText() && slices.Contains([]string{"", "0", "false"}, text(v))) {
			b.omitKey(e.Key, owner)
		}
	}
}

func (b *rmfBuilding) level(name yamlfile.Value) *rmfLevel {
	i := slices.IndexFunc(b.floors, func(level *rmfLevel) bool { return level.name == text(name) })
	if i < 0 {
		name.Errorf("%s is %s, and there is no such level", name.Name(), problem.Quote(text(name)))
		return nil
	}
	return b.floors[i]
}

func (b *rmfBuilding) readLevel(e yamlfile.Entry) {
	level := &rmfLevel{name: e.Key, index: -1}
	level.fields = b.fields(e.Value, "a level", "elevation", "vertices", "lanes", "doors", "measurements", "fiducials",
		"drawing", "layers", "features", "constraints", "flattened_x_offset", "flattened_y_offset", "x_meters", "y_meters")
	level.elevation, _ = level.fields.Get("elevation").Number()
	if err := tasklist.CheckID(level.name); err != nil {
		e.Value.Errorf("a level cannot be read: %v", err)
	}
	for _, item := range list(level.fields.Get("vertices")) {
		v, parts := rmfVertex{at: item.Place(), params: absent(item)}, list(item)
		if len(parts) < 2 {
			item.Errorf("a vertex is [x, y, z, name] and perhaps its parameters")
			return
		}
		if v.drawn = drawnPoint(parts); len(parts) > 3 {
			v.name = text(parts[3])
		}
		if len(parts) > 4 {
			v.params = parts[4]
		}
		level.vertices = append(level.vertices, v)
	}
	level.edges = level.readEdges("lanes")
	for _, edge := range level.edges {
		for _, end := range []*rmfVertex{edge.from, edge.to} {
			if graph := graphOf(edge); !slices.Contains(end.graphs, graph) {
				end.graphs = append(end.graphs, graph)
			}
		}
	}
	if slices.ContainsFunc(level.edges, func(e rmfEdge) bool { return e.from != e.to }) {
		level.index = len(b.levels)
		b.levels = append(b.levels, site.Level{ID: level.name, Elevation: level.elevation})
	} else {
		b.omit("a level without lanes")
	}
	b.floors = append(b.floors, level)
}

func drawnPoint(parts []yamlfile.Value) (p geom.Vec) {
	p.X, _ = parts[0].Number()
	p.Y, _ = parts[1].Number()
	return p
}

func graphOf(lane rmfEdge) int {
	graph, _ := param(lane.params, "graph_idx").Int(0, maxGraph)
	return graph
}

func (level *rmfLevel) readEdges(key string) (edges []rmfEdge) {
	for _, item := range list(level.fields.Get(key)) {
		parts := list(item)
		if len(parts) != 3 || len(level.vertices) == 0 {
			item.Errorf("each of the %s is the numbers of two of the level's vertices, and its parameters", key)
			continue
		}
		from, hasFrom := parts[0].Named("the number of a vertex").Int(0, len(level.vertices)-1)
		to, hasTo := parts[1].Named("the number of a vertex").Int(0, len(level.vertices)-1)
		if hasFrom && hasTo {
			edges = append(edges, rmfEdge{&level.vertices[from], &level.vertices[to], parts[2], item.Place()})
		} else if !parts[0].Given() || !parts[1].Given() {
			item.Errorf("one of the %s lacks the number of a vertex", key)
		}
	}
	return edges
}

// point returns where a point of the level's drawing is in the layout, to the millimetre.
func (level *rmfLevel) point(drawn geom.Vec) geom.Vec {
	p := level.toMetres(drawn)
	return site.OnLevel(geom.Vec{X: math.Round(1000*p.X)/1000 + 0, Y: math.Round(1000*p.Y)/1000 + 0}, max(0, level.index))
}

// rmfCabin is a lift, with the vertex in its cabin on each level that it serves.
type rmfCabin struct {
	name   string
	radius float64
	levels []*rmfLevel
	stops  []*rmfVertex
}

// findCabins takes for a lift's stop the end of a lane that is nearest to the middle of
// its cabin. If fleets have ends of their own there, their lanes are all led to that one.
func (b *rmfBuilding) findCabins(lifts yamlfile.Value, reference *rmfLevel) (cabins []rmfCabin) {
	entries, _ := lifts.Entries()
	if len(entries) > maxRMFLifts {
		lifts.Errorf("there are %d lifts; the limit is %d", len(entries), maxRMFLifts)
		return nil
	}
	for _, e := range entries {
		f := b.fields(e.Value, "a lift", "x", "y", "yaw", "width", "depth", "doors", "level_doors", "plugins",
			"reference_floor_name", "initial_floor_name", "lowest_floor", "highest_floor")
		drawnOn := reference
		if name := f.Get("reference_floor_name"); text(name) != "" {
			drawnOn = cmp.Or(b.level(name), reference)
		}
		middle := drawnOn.toMetres(position(f))
		yaw, _ := f.Get("yaw").Number()
		width, _ := f.Need("width").Number()
		depth, _ := f.Need("depth").Number()
		cabin := rmfCabin{name: e.Key}
		for _, level := range b.floors {
			if level.index < 0 || len(list(f.Get("level_doors").Peek(level.name))) == 0 {
				continue
			}
			if stop := b.mergeInside(level, middle, geom.Facing(yaw), width, depth); stop != nil {
				cabin.levels, cabin.stops = append(cabin.levels, level), append(cabin.stops, stop)
				cabin.radius = max(cabin.radius, max(width, depth)/2+level.toMetres(stop.drawn).Dist(middle))
			}
		}
		if len(cabin.stops) < 2 {
			b.problems.Warnf(e.Value.Place(), "lift %s is left out, as lanes lead into it on fewer than two levels", problem.Quote(e.Key))
			continue
		}
		cabins = append(cabins, cabin)
	}
	return cabins
}

// mergeInside makes one vertex of the ends of lanes in a rectangle, and returns it, or nil if there are none.
func (b *rmfBuilding) mergeInside(level *rmfLevel, middle, across geom.Vec, width, depth float64) *rmfVertex {
	offset := func(v *rmfVertex) geom.Vec { return level.toMetres(v.drawn).Sub(middle) }
	var inside []*rmfVertex
	for i := range level.vertices {
		v := &level.vertices[i]
		if len(v.graphs) == 0 || v.merged != nil {
			continue
		}
		if d := offset(v); math.Abs(d.Dot(across)) <= width/2 && math.Abs(across.Cross(d).Z) <= depth/2 {
			inside = append(inside, v)
		}
	}
	if inside == nil {
		return nil
	}
	stop := slices.MinFunc(inside, func(a, b *rmfVertex) int { return cmp.Compare(offset(a).Len(), offset(b).Len()) })
	for _, v := range inside {
		if v.merged = stop; v != stop {
			b.omit("a second vertex in a lift's cabin, whose lanes lead to the first")
		}
	}
	return stop
}

// namePlaces gives an id to each vertex that has a name or a lane. Names go first, so
// that none is taken by a vertex that has none.
func (b *rmfBuilding) namePlaces() {
	var renamed []string
	for pass := range 2 {
		for _, level := range b.floors {
			for i := range level.vertices {
				v := &level.vertices[i]
				wanted := v.name != "" || len(v.graphs) > 0
				switch {
				case level.index < 0 || v.id != "" || !wanted || (v.merged != nil && v.merged != v):
				case pass == 0 && v.name != "" && !b.taken[v.name]:
					v.id, b.taken[v.name] = v.name, true
				case pass == 1:
					if v.id = freeID(b.taken, fmt.Sprintf("%s-%d", cmp.Or(v.name, level.name), i)); v.name != "" {
						renamed = append(renamed, v.id)
					}
				}
			}
		}
	}
	if len(renamed) > 0 {
		b.problems.Warnf(b.whole, "%d vertices repeat the name of an earlier one, so each has its number added, as in %s", len(renamed), problem.Quote(renamed[0]))
	}
}

// freeID returns an id that was not taken, and takes it.
func freeID(taken map[string]bool, wanted string) string {
	id := wanted
	for n := len(taken); taken[id]; n++ {
		id = fmt.Sprintf("%s-%d", wanted, n)
	}
	taken[id] = true
	return id
}

func (b *rmfBuilding) addPlaces(level *rmfLevel) {
	for i := range level.vertices {
		v := &level.vertices[i]
		if v.id == "" {
			continue
		}
		b.omitParams(v.params, "a vertex", "is_charger", "is_parking_spot", "spawn_robot_name", "spawn_robot_type", "lift_cabin")
		place := site.Place{ID: v.id, At: level.point(v.drawn), Charger: param(v.params, "is_charger").Bool(), Parking: param(v.params, "is_parking_spot").Bool()}
		b.addPlace(place, v.at)
	}
}

func (b *rmfBuilding) addLanes(level *rmfLevel) {
	for _, edge := range level.edges {
		lane, ok := b.straightLane(cmp.Or(edge.from.merged, edge.from).id, cmp.Or(edge.to.merged, edge.to).id, edge.at)
		if !ok {
			continue
		}
		b.omitParams(edge.params, "a lane", "bidirectional", "graph_idx", "orientation", "speed_limit")
		if limit, _ := param(edge.params, "speed_limit").Number(); limit > 0 {
			lane.MaxSpeed = limit
		}
		bothWays, orientation := param(edge.params, "bidirectional").Bool(), param(edge.params, "orientation")
		if !slices.Contains([]string{"", "forward", "backward"}, text(orientation)) {
			orientation.Errorf("a lane's orientation is forward, backward or empty, not %s", problem.Quote(text(orientation)))
		}
		lane.TwoWay, lane.Reverse = bothWays && text(orientation) == "", text(orientation) == "backward"
		b.addLane(lane)
		b.graphs = append(b.graphs, graphOf(edge))
		// A vehicle faces the same way in both directions, so it drives one of them backwards.
		if bothWays && !lane.TwoWay {
			lane.From, lane.To, lane.Line, lane.Reverse = lane.To, lane.From, []geom.Vec{lane.Line[1], lane.Line[0]}, !lane.Reverse
			b.addLane(lane)
			b.graphs = append(b.graphs, graphOf(edge))
		}
	}
}

// addFleets makes a vehicle of each spawn point, and an example for each graph that has
// none. A lane admits the vehicles that start on its graph.
func (b *rmfBuilding) addFleets() {
	fleets, users := b.readFleetConfigs(), map[int][]string{}
	for _, level := range b.floors {
		for i := range level.vertices {
			v := &level.vertices[i]
			name := text(param(v.params, "spawn_robot_name"))
			place, onLanes := b.index[v.id]
			switch {
			case name == "":
			case !onLanes || len(v.graphs) == 0:
				b.problems.Warnf(v.at, "vehicle %s is left out, as it starts on no lane", problem.Quote(name))
			default:
				b.addVehicle(fleets.vehicle(name, text(param(v.params, "spawn_robot_type")), b.places[place].Charger), v.at)
				b.starts[name] = place
				for _, graph := range v.graphs {
					users[graph] = append(users[graph], name)
				}
			}
		}
	}
	ids := b.vehicleIDs()
	for _, graph := range slices.Compact(slices.Sorted(slices.Values(b.graphs))) {
		if users[graph] == nil {
			users[graph] = []string{freeID(ids, fmt.Sprint("graph-", graph))}
			b.addVehicle(fleets.vehicle(users[graph][0], "", false), b.whole)
		}
	}
	fleets.warn(b.layout)
	for i, graph := range b.graphs {
		if len(users) > 1 {
			b.lanes[i].Vehicles = users[graph]
		}
	}
}

func (b *rmfBuilding) vehicleIDs() map[string]bool {
	ids := map[string]bool{}
	for i := range b.vehicles {
		ids[b.vehicles[i].ID] = true
	}
	return ids
}

// addDevices adds the lifts and the doors, whose ids must differ from each other's and the vehicles'.
func (b *rmfBuilding) addDevices(cabins []rmfCabin) {
	ids := b.vehicleIDs()
	maps.Copy(ids, map[string]bool{"planner": true, "coordinator": true})
	for _, cabin := range cabins {
		lift := site.Lift{ID: freeID(ids, cabin.name), Speed: assumedLiftSpeed, OpensIn: assumedOpensIn, Radius: math.Round(100*cabin.radius) / 100}
		for i, level := range cabin.levels {
			lift.Stops = append(lift.Stops, site.LiftStop{Place: cabin.stops[i].id, Level: level.name, Elevation: level.elevation})
		}
		b.lifts = append(b.lifts, lift)
	}
	for _, level := range b.floors {
		for i, edge := range level.readEdges("doors") {
			line := [2]geom.Vec{level.point(edge.from.drawn), level.point(edge.to.drawn)}
			switch {
			case level.index < 0:
			case len(b.doors) == scenario.MaxDoors:
				b.problems.Errorf(edge.at, "there are more than the limit of %d doors", scenario.MaxDoors)
				return
			case !(line[0].Len()+line[1].Len() < tasklist.MaxCoordinate):
				b.problems.Errorf(edge.at, "this door is more than 5,000 km from (0, 0)")
			case line[0] == line[1]:
				b.omit("a door of no width")
			default:
				name := cmp.Or(text(param(edge.params, "name")), fmt.Sprintf("%s-door-%d", level.name, i))
				b.doors = append(b.doors, site.Door{ID: freeID(ids, name), Line: line, OpensIn: assumedOpensIn})
			}
		}
	}
	if len(b.doors)+len(b.lifts) > 0 {
		b.problems.Warnf(b.whole, "the file does not say how quick its doors and lifts are; each is taken to open in %d s, and lifts to travel at %d m/s", assumedOpensIn, assumedLiftSpeed)
	}
}
