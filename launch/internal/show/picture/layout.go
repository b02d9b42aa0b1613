package picture

import (
	"fmt"
	"math"
	"strings"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
)

// arrowLength is the size of an arrowhead in pixels. A lane that is not three times as long gets none.
const arrowLength = 7.0

// drawZones draws each zone with an arrow for its direction. Its rules follow its name.
func (p *sheet) drawZones() {
	for i := range p.site.Zones {
		z := &p.site.Zones[i]
		name := strings.Join(append([]string{z.ID}, zoneRules(z)...), " · ")
		p.drawShape(&z.Shape, "zone", "<title>"+escape(name)+"</title>")
		bounds := z.Shape.Bounds()
		middle := bounds.Min.Plus(0.5, bounds.Max.Sub(bounds.Min))
		if z.Direction != nil {
			way := geom.Facing(*z.Direction)
			tail, tip := middle.Plus(-2*arrowLength/p.scale, way), middle.Plus(2*arrowLength/p.scale, way)
			p.put(`<path class="flow" d="M%sL%s%s"/>`, p.pixel(tail), p.pixel(tip), p.arrowhead(tip, way))
		}
		if len(p.site.Zones) <= namedAtMost {
			x, y := p.at(geom.Vec{X: middle.X, Y: min(bounds.Max.Y, p.site.Bounds.Max.Y)})
			p.labelLater(name, x, y+16, 0)
		}
	}
}

func zoneRules(z *site.Zone) (rules []string) {
	if z.MaxSpeed > 0 {
		rules = append(rules, fmt.Sprintf("%.3g m/s", z.MaxSpeed))
	}
	if z.Capacity > 0 {
		rules = append(rules, fmt.Sprintf("%d at a time", z.Capacity))
	}
	if len(z.Vehicles) > 0 {
		rules = append(rules, "only "+strings.Join(z.Vehicles, ", "))
	}
	return rules
}

// drawLanes gives each direction of a lane an arrowhead. That lies past the lane's
// middle, so that two lanes on one line show both of theirs.
func (p *sheet) drawLanes() {
	for i := range p.site.Lanes {
		lane := &p.site.Lanes[i]
		var line []string
		for _, point := range lane.Line {
			line = append(line, p.pixel(point))
		}
		arrows := p.arrowAlong(lane.Line, 0.62, 1)
		if lane.TwoWay {
			arrows += p.arrowAlong(lane.Line, 0.38, -1)
		}
		class := "lane"
		if lane.Reverse {
			class += " reverse"
		}
		p.put(`<g class="%s"><title>%s</title><path class="line" d="M%s"/><path d="%s"/></g>`, class, escape(describeLane(lane)), strings.Join(line, "L"), arrows)
	}
}

func describeLane(lane *site.Lane) string {
	arrow := " → "
	if lane.TwoWay {
		arrow = " ↔ "
	}
	parts := []string{lane.From + arrow + lane.To}
	if lane.Reverse {
		parts = append(parts, "backwards")
	}
	rules := zoneRules(&site.Zone{MaxSpeed: lane.MaxSpeed, Vehicles: lane.Vehicles})
	return strings.Join(append(parts, rules...), " · ")
}

// arrowAlong returns an arrowhead at a share of a line's length. sense is 1 for along it, and -1 for against.
func (p *sheet) arrowAlong(line []geom.Vec, share, sense float64) string {
	length := 0.0
	for i := 1; i < len(line); i++ {
		length += line[i-1].Dist(line[i])
	}
	if length*p.scale < 3*arrowLength {
		return ""
	}
	ahead := share * length
	for i := 1; i < len(line); i++ {
		piece := line[i].Sub(line[i-1])
		if ahead < piece.Len() {
			way := piece.Scale(1 / piece.Len())
			return p.arrowhead(line[i-1].Plus(ahead+sense*arrowLength/2/p.scale, way), way.Scale(sense))
		}
		ahead -= piece.Len()
	}
	return ""
}

// arrowhead returns the path of two strokes that meet at a tip; way has a length of 1.
func (p *sheet) arrowhead(tip, way geom.Vec) string {
	const spread = 0.5 // rad to each side
	barb := func(side float64) string {
		return p.pixel(tip.Plus(-arrowLength/p.scale, geom.Facing(math.Atan2(way.Y, way.X)+side*spread)))
	}
	return "M" + barb(1) + "L" + p.pixel(tip) + "L" + barb(-1)
}

// drawSpeedMask shades the cells that have a limit, a row's run of them at a time.
func (p *sheet) drawSpeedMask() {
	m := p.site.SpeedMask
	if m == nil {
		return
	}
	limited := func(i int) bool { return m.Limits[i] > 0 }
	p.put(`<path class="slow" %s d="%s"><title>Slowed by the speed mask</title></path>`, p.inCells(m.Origin, m.Yaw, m.Cell), appendRuns(nil, m.Width, m.Height, limited))
}
