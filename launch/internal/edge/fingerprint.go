package edge

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
)

// Fingerprint stands for a site's floor in a store; vehicles and tasks are no
// part of it. Stores hold it, so the text that it sums up must never change.
func Fingerprint(s *site.Site) string {
	sum := sha256.New()
	points := func(kind string, size float64, corners ...geom.Vec) {
		fmt.Fprintf(sum, "\n%s %.0f", kind, 1000*size)
		for _, p := range corners {
			fmt.Fprintf(sum, " %d %d %d", int64(math.Round(1000*p.X)), int64(math.Round(1000*p.Y)), int64(math.Round(1000*p.Z)))
		}
	}
	for _, level := range s.Levels {
		fmt.Fprintf(sum, "\nlevel %q %s", level.ID, Fingerprint(level.Floor))
	}
	if !s.LanesOnly && s.Levels == nil { // the bounds of such a site follow from its vehicles
		points("bounds", 0, s.Bounds.Min, s.Bounds.Max)
	}
	for _, o := range s.Obstacles {
		switch {
		case o.Box != nil:
			points("box", 0, o.Box.Min, o.Box.Max)
		case o.Radius > 0:
			points("circle", o.Radius, o.Centre)
		default:
			points("polygon", 0, o.Polygon...)
		}
	}
	if g := s.Grid; g != nil {
		points("grid", g.Cell, g.Origin, g.Point(float64(g.Width), 0))
		_ = binary.Write(sum, binary.LittleEndian, g.Blocked) // a hash takes all
	}
	// Places, zones and a lane's rules are left out: a plan is made anew from them at each start.
	for _, lane := range s.Lanes {
		points("lane", 0, lane.Line...)
	}
	return hex.EncodeToString(sum.Sum(nil)[:8])
}
