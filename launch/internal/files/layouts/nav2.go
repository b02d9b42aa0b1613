package layouts

import (
	"strings"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

// readNav2 reads the GeoJSON of nav2's route server. Its coordinates are metres
// on the robot's map, whatever the file names as its reference system.
func readNav2(l *layout, source string) {
	top := l.parseJSON(source)
	if !top.Given() {
		return
	}
	type edge struct{ properties, coordinates yamlfile.Value }
	var edges []edge
	frames := map[string]bool{}
	for _, item := range list(l.fields(top, "the file", "type", "name", "crs", "date_generated", "features").Need("features")) {
		feature := l.fields(item, "a feature", "type", "id", "properties", "geometry")
		properties, geometry := feature.Need("properties"), feature.Get("geometry").AnyFields()
		switch kind := text(geometry.Get("type")); {
		case properties.Peek("startid").Given() || properties.Peek("endid").Given():
			edges = append(edges, edge{properties, geometry.Get("coordinates")})
		case kind == "Point":
			node := l.fields(properties, "a node", "id", "frame", "metadata")
			frames[text(node.Get("frame"))] = true
			use := l.addPlace(site.Place{ID: text(node.Need("id")), At: geoPoint(geometry.Need("coordinates"))}, item.Place())
			if metadata := node.Get("metadata"); metadata.Given() {
				// The format has no key for either, so the node's semantic class is all that there is to go by.
				class := strings.ToLower(text(l.fields(metadata, "a node's metadata", "class").Get("class")))
				use.charger, use.parking = strings.HasPrefix(class, "charg"), strings.HasPrefix(class, "park")
			}
		default:
			l.omit("a feature that is neither a node nor an edge")
		}
	}
	if delete(frames, ""); len(frames) > 1 {
		l.problems.Warnf(l.whole, "the nodes are in %d frames, and takt takes all their coordinates as those of one map", len(frames))
	}

	relative := false
	for _, e := range edges {
		// An edge's own id is not read, and real files repeat it.
		f := l.fields(e.properties, "an edge", "id", "startid", "endid", "metadata")
		lane, ok := l.straightLane(text(f.Need("startid")), text(f.Need("endid")), e.properties.Place())
		if !ok {
			continue
		}
		if course := geoLine(e.coordinates); len(course) > 2 {
			l.warnIfStraight(&lane, follow(&lane, course), e.coordinates.Place())
		}
		if metadata := f.Get("metadata"); metadata.Given() {
			relative = readNav2Speed(&lane, l.fields(metadata, "an edge's metadata", "speed_limit", "abs_speed_limit")) || relative
		}
		l.addLane(lane)
	}
	if relative {
		l.problems.Warnf(l.whole, "speed_limit is a share of a robot's top speed; each max_speed is worked out for the example's %d m/s", exampleSpeed)
	}
}

// readNav2Speed reports whether the limit was given as a share of the top speed.
func readNav2Speed(lane *site.Lane, metadata yamlfile.Fields) (relative bool) {
	if speed, _ := optionalNumber(metadata.Get("abs_speed_limit")); speed > 0 {
		lane.MaxSpeed = speed
		return false
	}
	share, _ := optionalNumber(metadata.Get("speed_limit"))
	if share > 1 {
		share /= 100 // nav2 means a percentage, but its own sample has a fraction
	}
	if share <= 0 || share >= 1 {
		return false
	}
	lane.MaxSpeed = share * exampleSpeed
	return true
}

func geoPoint(v yamlfile.Value) geom.Vec {
	numbers, ok := v.Numbers()
	if ok && len(numbers) >= 2 {
		return geom.Vec{X: numbers[0], Y: numbers[1]}
	}
	if ok {
		v.Errorf("a point needs an x and a y")
	}
	return geom.Vec{}
}

// geoLine returns the points of a LineString, or of all parts of a MultiLineString.
func geoLine(v yamlfile.Value) (points []geom.Vec) {
	for _, item := range list(v) {
		if inner := list(item); len(inner) > 0 && inner[0].IsList() {
			points = append(points, geoLine(item)...)
		} else if len(inner) > 0 {
			points = append(points, geoPoint(item))
		}
	}
	return points
}
