package messages

// The kinds of bottleneck.
const (
	AtStation   = "station"
	AtNarrowWay = "narrow way"
	AtLift      = "lift"
)

// Bottleneck is a station, a narrow way or a lift for which vehicles have had to wait.
type Bottleneck struct {
	Kind  string `json:"kind"`
	Place string `json:"place,omitempty"` // the id of the place that it is, or that lies in it; or that of the lift
	At    Vec    `json:"at"`              // the station, or the middle of the way
	// Waiting is the seconds that all vehicles together have stood for it, since the planner started.
	Waiting float64 `json:"waiting"`
	Level   string  `json:"level,omitempty"` // the id of the level that At is on
}

// Name returns the bottleneck's place, or else its position.
func (b *Bottleneck) Name() string {
	if b.Place != "" {
		return b.Place
	}
	return b.At.Geom().String()
}

func (b *Bottleneck) check(c *checker) {
	c.name("bottlenecks.kind", b.Kind)
	c.text("bottlenecks.place", b.Place)
	c.text("bottlenecks.level", b.Level)
	c.vec("bottlenecks.at", b.At)
	c.instant("bottlenecks.waiting", b.Waiting)
}
