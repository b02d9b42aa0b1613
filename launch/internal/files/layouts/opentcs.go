package layouts

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

// millimetres is how many of openTCS's lengths make a metre.
const millimetres = 1000

// openTCSReader reads a plant model of openTCS. Old models differ from new ones
// in the names of attributes, and in giving a vehicle only its length.
type openTCSReader struct {
	*layout
	scale     geom.Vec        // mm for each unit of the drawing
	displaced map[string]bool // points that the drawing shows elsewhere than they are
}

func readOpenTCS(l *layout, source string) {
	model := l.parseXML(source)
	if model == nil {
		return
	}
	if model.name != "model" {
		l.problems.Errorf(model.at, "this is XML, but no openTCS plant model, which begins with <model>")
		return
	}
	l.omitOthers(model, "the model", "version", "name", "xmlns", "point", "path", "vehicle", "locationType", "location", "block", "visualLayout", "property")
	r := openTCSReader{layout: l, displaced: map[string]bool{}}
	drawing := model.first("visualLayout")
	r.scale.X, _ = l.number(drawing, "scaleX")
	r.scale.Y, _ = l.number(drawing, "scaleY")
	if len(drawing.all("modelLayoutElement")) > 0 {
		l.omit("the curves of a drawing older than openTCS 5")
	}
	for _, point := range model.all("point") {
		r.readPoint(point)
	}
	for _, path := range model.all("path") {
		r.readPath(path)
	}
	r.readLocations(model)
	for _, v := range model.all("vehicle") {
		r.readVehicle(v)
	}
	if len(l.vehicles) > 0 {
		l.problems.Warnf(l.whole, "openTCS does not give a vehicle's drive, acceleration or turn rate, so those in the result are examples")
	}
	if blocks := model.all("block"); len(blocks) > 0 {
		l.problems.Warnf(blocks[0].at, "the model's blocks are left out, as takt needs none against deadlock; if one has another purpose, draw a zone with a capacity")
	}
}

// positionOf returns a position in metres, and whether the element has one.
func (r *openTCSReader) positionOf(e *element) (geom.Vec, bool) {
	x, hasX := r.number(e, "positionX", "xPosition")
	y, hasY := r.number(e, "positionY", "yPosition")
	return geom.Vec{X: x / millimetres, Y: y / millimetres}, hasX && hasY
}

func (r *openTCSReader) readPoint(e *element) {
	r.omitOthers(e, "a point", "name", "id", "type", "vehicleOrientationAngle", "outgoingPath", "pointLayout",
		"positionX", "positionY", "positionZ", "xPosition", "yPosition", "zPosition")
	place := site.Place{ID: e.attribute("name")}
	before := r.problems.Count()
	var located bool
	if place.At, located = r.positionOf(e); !located && r.problems.Count() == before {
		r.problems.Errorf(e.at, "point %s has no position", problem.Quote(place.ID))
	}
	if drawn, ok := r.positionOf(e.first("pointLayout")); ok && drawn.Dist(place.At) > endGap {
		r.displaced[place.ID] = true
	}
	if z, _ := r.number(e, "positionZ", "zPosition"); z != 0 {
		r.omit("the height of a point")
	}
	if degrees, given := r.number(e, "vehicleOrientationAngle"); given {
		place.Heading = new(roundAngle(math.Remainder(degrees, 360) * math.Pi / 180))
	}
	if e.attribute("type") == "REPORT_POSITION" {
		r.omit("the ban on halting at a report point")
	}
	r.addPlace(place, e.at).parking = e.attribute("type") == "PARK_POSITION"
}

// readPath adds a lane for each direction that the path has a speed for. Its length is only a cost.
func (r *openTCSReader) readPath(e *element) {
	r.omitOthers(e, "a path", "name", "id", "sourcePoint", "destinationPoint", "length", "maxVelocity", "maxReverseVelocity", "locked", "pathLayout")
	if locked := e.attribute("locked"); locked == "true" || locked == "1" {
		r.omit("a locked path")
		return
	}
	lane, ok := r.straightLane(e.attribute("sourcePoint"), e.attribute("destinationPoint"), e.at)
	if !ok {
		return
	}
	r.readCourse(&lane, e.first("pathLayout"))
	forwards, limited := r.number(e, "maxVelocity")
	if forwards > 0 || !limited {
		lane.MaxSpeed = forwards / millimetres
		r.addLane(lane)
	}
	if backwards, _ := r.number(e, "maxReverseVelocity"); backwards != 0 {
		lane.From, lane.To, lane.Line = lane.To, lane.From, slices.Clone(lane.Line)
		slices.Reverse(lane.Line)
		lane.Reverse, lane.MaxSpeed = true, math.Abs(backwards)/millimetres
		r.addLane(lane)
	}
}

// readCourse bends a lane as it is drawn. The drawing has its own units, and y runs down in it.
func (r *openTCSReader) readCourse(lane *site.Lane, e *element) {
	points := []geom.Vec{lane.Line[0]}
	for _, control := range e.all("controlPoint") {
		x, _ := r.number(control, "x")
		y, _ := r.number(control, "y")
		points = append(points, geom.Vec{X: x * r.scale.X / millimetres, Y: -y * r.scale.Y / millimetres})
	}
	points = append(points, lane.Line[1])
	const cubic = 3
	switch kind := cmp.Or(e.attribute("connectionType"), "DIRECT"); {
	case kind == "DIRECT":
	case !slices.Contains([]string{"POLYPATH", "BEZIER", "BEZIER_3"}, kind):
		r.omit("the course " + problem.Quote(kind) + " of a path")
	case r.scale.X == 0 || r.scale.Y == 0:
		r.warnIfStraight(lane, errors.New("the drawing has no scale"), e.at)
	case r.displaced[lane.From] || r.displaced[lane.To]:
		r.warnIfStraight(lane, errors.New("the drawing does not show its points where they are"), e.at)
	case kind == "POLYPATH":
		r.warnIfStraight(lane, follow(lane, points), e.at)
	default:
		r.followCurve(lane, bezier(min(cubic, len(points)-1), points), e.at)
	}
}

func (r *openTCSReader) readLocations(model *element) {
	charges := map[string]bool{}
	for _, kind := range model.all("locationType") {
		for _, operation := range kind.all("allowedOperation") {
			if operation.attribute("name") == "CHARGE" {
				charges[kind.attribute("name")] = true
			}
		}
	}
	for _, location := range model.all("location") {
		name, links := location.attribute("name"), location.all("link")
		if len(links) == 0 {
			r.omit("a location without a link")
		}
		for _, link := range links {
			if i, ok := r.find(link.attribute("point"), link.at, "location "+problem.Quote(name)); ok {
				r.uses[i].stations = append(r.uses[i].stations, name)
				r.uses[i].charger = r.uses[i].charger || charges[location.attribute("type")]
			}
		}
	}
}

func (r *openTCSReader) readVehicle(e *element) {
	r.omitOthers(e, "a vehicle", "name", "id", "length", "boundingBox", "maxVelocity", "vehicleLayout")
	v := exampleVehicle(e.attribute("name"))
	if speed, _ := r.number(e, "maxVelocity"); speed > 0 {
		v.MaxSpeed.Length = speed / millimetres
	}
	if length, _ := r.number(e, "length"); length > 0 {
		v.Radius = length / 2 / millimetres
	}
	if box := e.first("boundingBox"); box.name != "" {
		v.Footprint = r.footprintOf(box)
		v.Radius = v.Footprint.Radius()
	}
	r.addVehicle(v, e.at)
}

// footprintOf reads a bounding box. Its offsets lead from its middle to the vehicle's reference point.
func (r *openTCSReader) footprintOf(box *element) vehicle.Footprint {
	length, _ := r.number(box, "length")
	width, _ := r.number(box, "width")
	x, _ := r.number(box, "referenceOffsetX")
	y, _ := r.number(box, "referenceOffsetY")
	front, back := (length/2-x)/millimetres, (-length/2-x)/millimetres
	left, right := (width/2-y)/millimetres, (-width/2-y)/millimetres
	return vehicle.Footprint{{X: front, Y: left}, {X: back, Y: left}, {X: back, Y: right}, {X: front, Y: right}}
}
