package site

import "github.com/takt-fleet/takt/fleet/geom"

// Door is a line across a way, which a vehicle may touch only while the door is open.
type Door struct {
	ID      string
	Line    [2]geom.Vec // from post to post
	OpensIn float64     // s
}

// Leaf returns the shape of the door when it is shut.
func (d *Door) Leaf() geom.Shape { return geom.Capsule(d.Line[0], d.Line[1], 0) }

// Outline returns the shut door as a thin obstacle.
func (d *Door) Outline() Obstacle {
	const halfThickness = 0.001 // m
	a, b := d.Line[0], d.Line[1]
	along := b.Sub(a).Scale(halfThickness / a.Dist(b))
	across := geom.Vec{X: -along.Y, Y: along.X}
	return Obstacle{Polygon: []geom.Vec{a.Sub(across), b.Sub(across), b.Add(across), a.Add(across)}, OneLevel: true}
}

// The kinds of device.
const (
	KindDoor = "door"
	KindLift = "lift"
)

// Device is what doors and lifts have in common: something of the building that
// must be asked, and must have answered, before a vehicle may use it.
type Device struct {
	ID      string // no two devices of a site have the same
	Kind    string
	OpensIn float64 // s

	Door *Door // nil for a lift
	Lift *Lift // nil for a door

	Speed    float64   // of a lift, in m/s
	Landings []Landing // of a lift; it starts at the first
}

// Landing is a level at which a lift stops.
type Landing struct {
	Level     string
	Elevation float64 // m
}

// Name is what messages for people call the device, such as "door north".
func (d *Device) Name() string { return d.Kind + " " + d.ID }

// Slowest returns the most seconds that the device should take to be open, wherever it is.
func (d *Device) Slowest() float64 {
	if len(d.Landings) == 0 {
		return d.OpensIn
	}
	low, high := d.Landings[0].Elevation, d.Landings[0].Elevation
	for _, landing := range d.Landings {
		low, high = min(low, landing.Elevation), max(high, landing.Elevation)
	}
	return d.OpensIn + (high-low)/d.Speed
}

// Areas returns what vehicles must keep out of while the device cannot be used:
// the doorway, or the cabin on each level.
func (d *Device) Areas() (areas []Obstacle) {
	if d.Door != nil {
		return []Obstacle{d.Door.Outline()}
	}
	for _, stop := range d.Lift.Stops {
		areas = append(areas, Obstacle{Centre: stop.At, Radius: d.Lift.Radius, OneLevel: true})
	}
	return areas
}

// Devices returns the site's doors and lifts.
func (s *Site) Devices() (devices []Device) {
	for i := range s.Doors {
		door := &s.Doors[i]
		devices = append(devices, Device{ID: door.ID, Kind: KindDoor, OpensIn: door.OpensIn, Door: door})
	}
	for i := range s.Lifts {
		lift := &s.Lifts[i]
		d := Device{ID: lift.ID, Kind: KindLift, OpensIn: lift.OpensIn, Lift: lift, Speed: lift.Speed}
		for _, stop := range lift.Stops {
			d.Landings = append(d.Landings, Landing{Level: stop.Level, Elevation: stop.Elevation})
		}
		devices = append(devices, d)
	}
	return devices
}
