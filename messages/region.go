package messages

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
)

// Region is the space that one vehicle may use, and the forbidden regions D of
// the vehicles near it.
//
// Pieces are numbered within a lease. Later messages of one lease only add
// pieces, and leave out those that the vehicle has reported passing. A lease
// ends when the vehicle reports State.Standing; the next begins with a single
// point where it stands.
type Region struct {
	Order `json:",inline"`
	Boot  int64 `json:"boot"` // the controller that it is meant for; any other ignores it
	Lease int64 `json:"lease"`
	// Halt asks the vehicle to brake and give the lease up. A message of another
	// epoch or lease than the one that it holds asks the same.
	Halt bool `json:"halt,omitempty"`

	Radius float64 `json:"radius"` // of every piece's shape
	First  int64   `json:"first"`  // the number of Pieces[0]
	Pieces []Piece `json:"pieces"`
	// Ahead is the planned path beyond the pieces, as far as the next station or
	// the bay. It is not granted, and may change.
	Ahead []Vec `json:"ahead,omitempty"`
	// AheadReverse says that the vehicle is to drive the start of that backwards.
	AheadReverse bool `json:"ahead_reverse,omitempty"`
	// RestHeading is how to face where the path ends, if that is a shared parking place or charger with a heading.
	RestHeading *float64 `json:"rest_heading,omitempty"`
	// Route is the route that the coordinator knew when it sent this.
	Route     Order       `json:"route"`
	Forbidden []Forbidden `json:"forbidden,omitempty"`
	// Unlisted goes with Halt, and says that the edge's scenario has no such vehicle.
	Unlisted bool `json:"unlisted,omitempty"`
}

// Piece is one stretch of a path: a line, an arc, or a point to rest at. Where
// the direction jumps from one piece to the next, the vehicle must stop.
type Piece struct {
	From Vec `json:"from"`
	To   Vec `json:"to"`
	// Via makes it an arc: the tangents at From and To meet there.
	Via *Vec `json:"via,omitempty"`
	// Speed is an arc's limit, and Core the triangle that holds every stop that
	// can be made from it, straight on. A line's core is the line,
	// unless one is given: for a whole lane with bends, or for the stroke at a station.
	Speed float64 `json:"speed,omitempty"`
	Core  []Vec   `json:"core,omitempty"`
	// For a controller with FeatureWholeLanes, these are the ids of the place at To and of the lane.
	Place string `json:"place,omitempty"`
	Lane  string `json:"lane,omitempty"`
	// Task makes a point a station: where that task is begun or, with Unload, ended.
	Task   string `json:"task,omitempty"`
	Unload bool   `json:"unload,omitempty"`
	// Limit is the speed that its lane or a zone allows, and Reverse says to drive it backwards.
	Limit   float64 `json:"limit,omitempty"`
	Reverse bool    `json:"reverse,omitempty"`
	// Lift makes it a ride in that lift, which has arrived: a point to rest at, at To on another level.
	Lift string `json:"lift,omitempty"`
}

// Forbidden is a part of another vehicle's region.
type Forbidden struct {
	Vehicle string  `json:"vehicle"`
	Radius  float64 `json:"radius"`
	// Each core is a point, a line or a triangle. The region is all that lies
	// within Radius of one.
	Cores [][]Vec `json:"cores"`
}

// PieceOf converts a piece for the wire.
func PieceOf(p *path.Piece) Piece {
	m := Piece{From: Vec(p.From), To: Vec(p.To), Limit: p.Limit, Reverse: p.Reverse}
	if p.Curved() {
		m.Via, m.Speed, m.Core = new(Vec(p.Via)), p.Speed, vecs(p.Core.Points())
	} else if p.Core != geom.CoreOf(p.From, p.To) {
		m.Core = vecs(p.Core.Points())
	}
	return m
}

// Path is the inverse of PieceOf.
func (m *Piece) Path() path.Piece {
	if m.Lift != "" {
		return path.Line(m.To.Geom(), m.To.Geom())
	}
	p := path.Line(m.From.Geom(), m.To.Geom())
	if m.Via != nil {
		p = path.Arc(m.From.Geom(), m.Via.Geom(), m.To.Geom())
		p.Speed = m.Speed
	}
	if len(m.Core) > 0 {
		p.Core = geom.CoreOf(geoms(m.Core)...)
	}
	p.Limit, p.Reverse = m.Limit, m.Reverse
	return p
}

// ForbiddenOf converts shapes of one radius for the wire.
func ForbiddenOf(vehicle string, shapes []geom.Shape) Forbidden {
	m := Forbidden{Vehicle: vehicle}
	for _, s := range shapes {
		m.Radius, m.Cores = s.Radius, append(m.Cores, vecs(s.Points()))
	}
	return m
}

// Shapes is the inverse of ForbiddenOf.
func (m *Forbidden) Shapes() []geom.Shape {
	shapes := make([]geom.Shape, len(m.Cores))
	for i, core := range m.Cores {
		shapes[i] = geom.Shape{Core: geom.CoreOf(geoms(core)...), Radius: m.Radius}
	}
	return shapes
}

// Usable reports whether a vehicle of some reach may take the pieces from the
// given index on. They must follow on from those that it holds, be wide enough,
// and overlap no forbidden region D: equation (5), whatever the coordinator says.
func (m *Region) Usable(from int64, reach float64) bool {
	if from < 0 || m.Radius < reach-1e-9 {
		return false
	}
	var theirs []geom.Shape
	for i := range m.Forbidden {
		theirs = append(theirs, m.Forbidden[i].Shapes()...)
	}
	return !slices.ContainsFunc(m.Pieces[min(from, int64(len(m.Pieces))):], func(p Piece) bool {
		mine := geom.Shape{Core: p.Path().Core, Radius: m.Radius}
		return slices.ContainsFunc(theirs, func(s geom.Shape) bool { return mine.Overlaps(&s) })
	})
}

func (m *Region) check(c *checker) {
	c.order("epoch or seq", m.Order)
	c.count("boot", m.Boot)
	c.count("lease", m.Lease)
	c.length("radius", m.Radius)
	c.count("first", m.First)
	checkPieces(c, m.Pieces)
	c.vec("ahead", m.Ahead...)
	c.optionalAngle("rest_heading", m.RestHeading)
	c.order("route", m.Route)
	for i := range m.Forbidden {
		m.Forbidden[i].checkShapes(c)
	}
}

func checkPieces(c *checker, pieces []Piece) {
	for i, p := range pieces {
		c.vec("pieces", p.From, p.To)
		c.require(i == 0 || pieces[i-1].To.Geom().Dist(p.From.Geom()) < 1e-6, "pieces", "do not join")
		c.text("pieces.task", p.Task)
		c.text("pieces.lift", p.Lift)
		c.length("pieces.speed", p.Speed)
		c.length("pieces.limit", p.Limit)
		c.vec("pieces.core", p.Core...)
		c.require(len(p.Core) <= 3, "pieces.core", "has more than 3 points")
		c.text("pieces.place", p.Place)
		c.text("pieces.lane", p.Lane)
		if p.Via != nil {
			c.vec("pieces.via", *p.Via)
			c.require(len(p.Core) == 3 && p.Speed > 0, "pieces", "has an arc without a speed or a triangle")
		}
	}
}

func (m *Forbidden) checkShapes(c *checker) {
	c.name("vehicle", m.Vehicle)
	c.length("radius", m.Radius)
	for _, core := range m.Cores {
		c.require(len(core) >= 1 && len(core) <= 3, "cores", "must each have 1 to 3 points")
		c.vec("cores", core...)
	}
}
