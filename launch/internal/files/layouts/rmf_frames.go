package layouts

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

// findFrames gives each level the way from its drawing to metres.
func (b *rmfBuilding) findFrames(system yamlfile.Value, reference *rmfLevel) {
	var same func(geom.Vec) geom.Vec
	switch text(system) {
	case "", "reference_image":
		b.scaleDrawings(reference)
		return
	case "cartesian_meters":
		same = func(p geom.Vec) geom.Vec { return p }
	case "wgs84":
		same = b.projectDegrees()
	default:
		system.Errorf("takt reads the coordinate systems reference_image, cartesian_meters and wgs84, not %s", problem.Quote(text(system)))
	}
	for _, level := range b.floors {
		level.toMetres = same
	}
}

// A point of a drawing is a complex number here, with y turned upwards. To scale and turn it is then one product.
func pixel(drawn geom.Vec) complex128 { return complex(drawn.X, -drawn.Y) }

func similarity(factor, shift complex128) func(geom.Vec) geom.Vec {
	return func(drawn geom.Vec) geom.Vec {
		p := factor*pixel(drawn) + shift
		return geom.Vec{X: real(p), Y: imag(p)}
	}
}

// scaleDrawings scales the reference level by its measurements, and lays the others over it by their fiducials.
func (b *rmfBuilding) scaleDrawings(reference *rmfLevel) {
	if reference.toMetres = b.byMeasurements(reference); reference.toMetres == nil {
		return
	}
	marks := map[string]geom.Vec{}
	for _, mark := range reference.fiducials() {
		marks[mark.name] = reference.toMetres(mark.drawn)
	}
	for _, level := range b.floors {
		if level == reference {
			continue
		}
		if level.toMetres = byFiducials(level.fiducials(), marks); level.toMetres != nil {
			continue
		}
		if level.toMetres = reference.toMetres; level.index >= 0 {
			b.problems.Warnf(level.fields.Get("fiducials").Place(), "level %s shares fewer than two fiducials with %s, so the two are taken to be drawn from the same corner",
				problem.Quote(level.name), problem.Quote(reference.name))
			level.toMetres = b.byMeasurements(level)
		}
	}
}

// byMeasurements returns nil, and complains, if the level has none.
func (b *rmfBuilding) byMeasurements(level *rmfLevel) func(geom.Vec) geom.Vec {
	var sum, count float64
	for _, m := range level.readEdges("measurements") {
		metres, _ := param(m.params, "distance").Number()
		if pixels := m.from.drawn.Dist(m.to.drawn); metres > 0 && pixels > 0 {
			sum, count = sum+metres/pixels, count+1
		}
	}
	if count == 0 || math.IsInf(sum, 0) {
		level.fields.Get("measurements").Errorf("level %s has no measurement, so the scale of its drawing is unknown", problem.Quote(level.name))
		return nil
	}
	return similarity(complex(sum/count, 0), 0)
}

func (level *rmfLevel) fiducials() (marks []rmfVertex) {
	for _, item := range list(level.fields.Get("fiducials")) {
		if parts := list(item); len(parts) < 3 {
			item.Errorf("a fiducial is [x, y, name]")
		} else if name := text(parts[2]); name != "" {
			marks = append(marks, rmfVertex{drawn: drawnPoint(parts), name: name})
		}
	}
	return marks
}

// byFiducials returns the scale, turn and shift that put a level's marks on those of the same
// names with the least squared error, or nil if they do not settle that.
func byFiducials(own []rmfVertex, wanted map[string]geom.Vec) func(geom.Vec) geom.Vec {
	var from, to []complex128
	var meanFrom, meanTo complex128
	for _, mark := range own {
		if p, shared := wanted[mark.name]; shared {
			from, to = append(from, pixel(mark.drawn)), append(to, complex(p.X, p.Y))
		}
	}
	for i := range from {
		count := complex(float64(len(from)), 0)
		meanFrom, meanTo = meanFrom+from[i]/count, meanTo+to[i]/count
	}
	var product, spread complex128
	for i := range from {
		d := from[i] - meanFrom
		conjugate := complex(real(d), -imag(d))
		product, spread = product+(to[i]-meanTo)*conjugate, spread+d*conjugate
	}
	if !(real(spread) >= 1) { // they lie within a pixel of each other
		return nil
	}
	return similarity(product/spread, meanTo-meanFrom*product/spread)
}

// projectDegrees returns the map from longitude and latitude to metres east and north of the first
// vertex. It takes the earth as flat there, which is true to centimetres over a few hundred metres.
func (b *rmfBuilding) projectDegrees() func(geom.Vec) geom.Vec {
	const (
		equatorRadius = 6378137.0        // m, of the WGS 84 ellipsoid
		eccentricity2 = 0.00669437999014 // its square
		radians       = math.Pi / 180
	)
	var origin geom.Vec
	for _, level := range b.floors {
		if len(level.vertices) > 0 {
			origin = level.vertices[0].drawn
			break
		}
	}
	b.problems.Warnf(b.whole, "the building is in degrees; the result is in metres east and north of longitude %v, latitude %v", origin.X, origin.Y)
	sin, cos := math.Sincos(origin.Y * radians)
	w := math.Sqrt(1 - eccentricity2*sin*sin)
	east, north := equatorRadius/w*cos*radians, equatorRadius*(1-eccentricity2)/(w*w*w)*radians
	return func(p geom.Vec) geom.Vec {
		return geom.Vec{X: math.Remainder(p.X-origin.X, 360) * east, Y: (p.Y - origin.Y) * north}
	}
}
