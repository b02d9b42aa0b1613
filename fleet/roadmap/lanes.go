package roadmap

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// onTheLine is the distance, in metres, that is only rounding.
const onTheLine = 1e-6

// network is the lanes that one class of guided vehicles may use.
type network struct {
	tracks []track
	// squares lists the tracks that a vehicle in each square of the floor could get onto.
	squares map[[2]int32][]int32
	side    float64
	rejoin  float64 // m beyond a lane's corridor from which a vehicle that was pushed drives back to it

	limited, reverses bool // some lane has a speed limit that matters; or is driven backwards
	faults            []LaneFault

	whole wholeLanes
}

// track is one straight stretch of a lane, in one direction.
type track struct {
	from, to, along geom.Vec
	reverse         bool
	limit           float64 // m/s; 0 for none
	room            float64 // m by which a path may leave it
	nodes           []int32 // in order, with both ends
}

func (t *track) distance(p geom.Vec) float64 { return geom.Nearest(p, t.from, t.to).Dist(p) }

func (t *track) facing() geom.Vec { return facingFor(t.along, t.reverse) }

func (n *network) square(p geom.Vec) [2]int32 {
	return [2]int32{int32(math.Floor(p.X / n.side)), int32(math.Floor(p.Y / n.side))}
}

// near returns the numbers of the tracks that may be within reach of a point.
func (n *network) near(p geom.Vec) []int32 { return n.squares[n.square(p)] }

// file enters a track in the squares around it.
func (n *network) file(number int32) {
	t := &n.tracks[number]
	parts := math.Ceil(t.from.Dist(t.to) / n.side)
	for part := 0.0; part < parts; part++ {
		box := geom.BoxOf(t.from.Lerp(t.to, part/parts), t.from.Lerp(t.to, (part+1)/parts)).Grow(t.room + n.rejoin)
		low, high := n.square(box.Min), n.square(box.Max)
		for x := low[0]; x <= high[0]; x++ {
			for y := low[1]; y <= high[1]; y++ {
				if list := n.squares[[2]int32{x, y}]; len(list) == 0 || list[len(list)-1] != number {
					n.squares[[2]int32{x, y}] = append(list, number)
				}
			}
		}
	}
}

// LaneFault is a place at which a lane cannot be driven by a vehicle that it admits.
type LaneFault struct {
	Lane int // its index in the site's Lanes
	At   geom.Vec
	Turn bool // the vehicle fits the lane, but not the turn into it; otherwise the lane is too narrow
}

// LaneFaults returns where walls or barred zones keep a guided vehicle from lanes that admit it.
func (a *Atlas) LaneFaults(vehicle int) []LaneFault {
	if !a.usesLanes(vehicle) {
		return nil
	}
	return a.Map(vehicle).lanes.faults
}

// laneBuilder makes the Map of a guided class. Lanes are joined only at their places.
type laneBuilder struct {
	*Map
	arcs       []arc
	places     map[string]*junction
	mergedInto map[string]string
	junctions  []*junction // those that are tight
}

// junction is a point of the lanes. It has one node, but where a long vehicle cannot
// turn round it has one for each way of facing on arriving, and one for each on leaving.
// So a way through it makes just one turn, as a path does.
type junction struct {
	at    geom.Vec
	tight bool
	poses []pose
}

type pose struct {
	node    int32
	facing  geom.Vec
	leaving bool
	lane    int // one that needs it
}

// buildLanes makes the map of a guided class.
func buildLanes(f *parkedSite, v *vehicle.Spec) *Map {
	const (
		edgeReaches = 3   // short enough for a search to find where to wait
		mostEdges   = 2e6 // on a larger network they are longer
	)
	var length float64
	for _, lane := range f.Lanes {
		for i := 1; i < len(lane.Line); i++ {
			length += lane.Line[i-1].Dist(lane.Line[i])
		}
	}
	m := &Map{class: classOf(f, v), directed: true}
	m.spacing = max(edgeReaches*m.reach, length/mostEdges)
	b := &laneBuilder{Map: m}
	b.addLanes()
	b.arcs = append(b.arcs, liftMap{m}.rides(b.landingAt)...)
	for _, j := range b.junctions {
		b.addTurns(j)
	}
	m.first, m.edges = pack(len(m.nodes), b.arcs)
	m.prepareDirected()
	return m
}

// addLanes adds the lanes that the class keeps to.
func (b *laneBuilder) addLanes() {
	const rejoin = 1 // m
	b.lanes = &network{squares: map[[2]int32][]int32{}, side: max(8*rejoin, 2*b.spacing), rejoin: rejoin}
	b.places = make(map[string]*junction, len(b.Places))
	b.mergePlaces()
	for i := range b.Lanes {
		if lane := &b.Lanes[i]; lane.Vehicles.Admits(b.spec.ID, b.spec.Group) && b.GuidedAt(lane.Line[0]) {
			b.addLane(i)
		}
	}
}

func (b *laneBuilder) newJunction(at geom.Vec) *junction {
	// A cabin counts as tight on every level, since the vehicle faces after its ride as it did on entering.
	j := &junction{at: at, tight: b.tight(at) || b.spec.KeepsHeading() && b.LiftAt(at) != nil}
	if j.tight {
		b.junctions = append(b.junctions, j)
	}
	return j
}

// mergePlaces makes one junction of the places that a lane of no length joins.
func (b *laneBuilder) mergePlaces() {
	b.mergedInto = map[string]string{}
	for _, lane := range b.Lanes {
		hasLength := slices.ContainsFunc(lane.Line, func(p geom.Vec) bool { return p.Dist(lane.Line[0]) >= onTheLine })
		if from, to := b.merged(lane.From), b.merged(lane.To); !hasLength && from != to && lane.Vehicles.Admits(b.spec.ID, b.spec.Group) {
			b.mergedInto[to] = from
		}
	}
}

// merged returns the id that stands for a place and all that were merged with it.
func (b *laneBuilder) merged(id string) string {
	into, found := b.mergedInto[id]
	if !found {
		return id
	}
	b.mergedInto[id] = b.merged(into)
	return b.mergedInto[id]
}

func (b *laneBuilder) place(id string, at geom.Vec) *junction {
	id = b.merged(id)
	if b.places[id] == nil {
		b.places[id] = b.newJunction(at)
	}
	return b.places[id]
}

func (b *laneBuilder) addNode(at geom.Vec, owner int, room float64) int32 {
	b.nodes = append(b.nodes, node{at: at, room: float32(room), owner: int32(owner)})
	return int32(len(b.nodes) - 1)
}

// nodeOf returns the junction's node for a vehicle on a track.
func (b *laneBuilder) nodeOf(j *junction, t *track, lane int, leaving bool) int32 {
	const sameFacing = 1 - 1e-9
	for _, p := range j.poses {
		if !j.tight || p.leaving == leaving && p.facing.Dot(t.facing()) > sameFacing {
			b.nodes[p.node].room = min(b.nodes[p.node].room, float32(t.room))
			return p.node
		}
	}
	j.poses = append(j.poses, pose{b.addNode(j.at, nobody, t.room), t.facing(), leaving, lane})
	return j.poses[len(j.poses)-1].node
}

func (b *laneBuilder) addLane(number int) {
	lane := &b.Lanes[number]
	line := slices.CompactFunc(slices.Clone(lane.Line), func(p, q geom.Vec) bool { return p.Dist(q) < onTheLine })
	if len(line) < 2 {
		return // its places are one junction already
	}
	from := b.place(lane.From, line[0])
	for i := 1; i < len(line); i++ {
		points := []*junction{from}
		parts := math.Ceil(line[i-1].Dist(line[i]) / b.spacing)
		for part := 1.0; part < parts; part++ {
			points = append(points, b.newJunction(line[i-1].Lerp(line[i], part/parts)))
		}
		if i == len(line)-1 {
			from = b.place(lane.To, line[i])
		} else {
			from = b.newJunction(line[i])
		}
		points = append(points, from)
		b.addTrack(number, points)
		if lane.TwoWay {
			slices.Reverse(points)
			b.addTrack(number, points)
		}
	}
}

func (b *laneBuilder) addTrack(number int, points []*junction) {
	const widestCorridor = 10 // m; no corner needs more
	lane := &b.Lanes[number]
	t := track{
		from:    points[0].at,
		to:      points[len(points)-1].at,
		reverse: lane.Reverse && b.spec.Drive == vehicle.Differential,
		// The other half of its tracking is left to the controller.
		room: min(lane.Corridor, widestCorridor) + b.spec.Tracking/2,
	}
	t.along = t.to.Sub(t.from).Unit()
	if lane.MaxSpeed < b.spec.MaxSpeed.Most() {
		t.limit = lane.MaxSpeed
	}
	t.nodes = make([]int32, 0, len(points))
	for i, j := range points[:len(points)-1] {
		if i == 0 || j.tight {
			t.nodes = append(t.nodes, b.nodeOf(j, &t, number, true))
		}
		b.extend(&t, b.nodeOf(points[i+1], &t, number, false), number)
	}
	n := b.lanes
	n.limited = n.limited || t.limit > 0
	n.reverses = n.reverses || t.reverse
	n.tracks = append(n.tracks, t)
	n.file(int32(len(n.tracks) - 1))
}

// extend adds a node to a track, with an edge to it if that can be driven. An edge that
// comes near a bay leads through a node which only that bay's vehicle may use.
func (b *laneBuilder) extend(t *track, to int32, lane int) {
	join := func(to int32) {
		from := t.nodes[len(t.nodes)-1]
		b.arcs = append(b.arcs, arc{from, Edge{to, float32(b.cruiseUnder(b.At(from), b.At(to), t.limit))}})
		t.nodes = append(t.nodes, to)
	}
	p, q := b.At(t.nodes[len(t.nodes)-1]), b.At(to)
	owner := b.bayNear(p, q, b.reach, nobody)
	switch {
	case !b.sweepsClear(p, q, t.reverse):
		b.fault(LaneFault{Lane: lane, At: b.narrowest(p, q)})
		t.nodes = append(t.nodes, to)
	case b.zones.against(p, q), owner != nobody && b.bayNear(p, q, b.reach, owner) != nobody:
		t.nodes = append(t.nodes, to)
	case owner != nobody:
		join(b.addNode(p.Lerp(q, 0.5), owner, t.room))
		join(to)
	default:
		join(to)
	}
}

// narrowest returns the point of a line that has least room.
func (b *laneBuilder) narrowest(p, q geom.Vec) geom.Vec {
	const parts = 16
	best := p
	for part := 1.0; part <= parts; part++ {
		if at := p.Lerp(q, part/parts); b.Clearance(at, b.reach) < b.Clearance(best, b.reach) {
			best = at
		}
	}
	return best
}

// fault notes a fault, unless the last one was of the same kind on the same lane.
func (b *laneBuilder) fault(f LaneFault) {
	faults := b.lanes.faults
	if n := len(faults) - 1; n < 0 || faults[n].Lane != f.Lane || faults[n].Turn != f.Turn {
		b.lanes.faults = append(faults, f)
	}
}

// addTurns joins the poses of a tight junction between which there is room to turn.
func (b *laneBuilder) addTurns(j *junction) {
	const turningBack = -0.99 // the cosine of a turn that no one expects to fit where it is tight
	for _, to := range j.poses {
		for _, from := range j.poses {
			switch {
			case from.leaving || !to.leaving:
			case b.mayTurn(j.at, from.facing, to.facing):
				turn := math.Abs(geom.Turn(from.facing.Heading(), to.facing.Heading()))
				b.arcs = append(b.arcs, arc{from.node, Edge{to.node, float32(turn / b.spec.MaxTurnRate)}})
			case from.facing.Dot(to.facing) > turningBack:
				b.fault(LaneFault{Lane: to.lane, At: j.at, Turn: true})
			}
		}
	}
}

// deadEnd reports whether a node is the end of a spur, where a vehicle is in no one's way through.
func (g *graph) deadEnd(n int32) bool {
	if g.nodes[n].owner != nobody {
		return false
	}
	out, in := g.Edges(n), g.edgesInto(n)
	if len(out) != 1 || len(in) != 1 {
		return false
	}
	leaving, arriving := g.At(out[0].To).Sub(g.At(n)).Unit(), g.At(n).Sub(g.At(in[0].To)).Unit()
	return leaving.Dot(arriving) < -0.99
}

// Guided reports whether the map is one of lanes alone.
func (c *class) Guided() bool { return c.spec.Guided }

// Footing returns the node, or else the point of a lane, that is within a distance of
// a position. If there is none, or the vehicle is not guided, it returns the position.
func (c *class) Footing(position geom.Vec, within float64) geom.Vec {
	if !c.GuidedAt(position) {
		return position
	}
	best, least := position, within
	for _, i := range c.lanes.near(position) {
		t := &c.lanes.tracks[i]
		for _, end := range [...]geom.Vec{t.from, t.to} {
			if end.Dist(position) < within {
				return end
			}
		}
		if d := t.distance(position); d < least {
			best, least = geom.Nearest(position, t.from, t.to), d
		}
	}
	return best
}

// RoomyAt reports whether others can pass a vehicle that stands at a point.
func (m *Map) RoomyAt(p geom.Vec) bool {
	if !m.GuidedAt(p) {
		return m.Clear(p, p, 2*m.reach)
	}
	return slices.ContainsFunc(m.lanes.near(p), func(i int32) bool {
		t := &m.lanes.tracks[i]
		return t.to.Dist(p) < onTheLine && m.deadEnd(t.nodes[len(t.nodes)-1])
	})
}
