package vda5050

import (
	"math"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Survey is what a Probe has learnt. A number that the vehicle has not given is zero.
type Survey struct {
	Heard    bool      `json:"heard"` // a state has come, and could be read
	Topic    string    `json:"topic"` // that its topics begin with
	Version  string    `json:"version"`
	Findings []Finding `json:"findings"`

	Pose    *Pose    `json:"pose,omitempty"`
	Battery *Battery `json:"battery,omitempty"`

	// From the factsheet, as a scenario has them.
	Radius      float64 `json:"radius,omitempty"`
	MaxSpeed    float64 `json:"max_speed,omitempty"`
	MaxAccel    float64 `json:"max_accel,omitempty"`
	MaxTurnRate float64 `json:"max_turn_rate,omitempty"`
	Drive       string  `json:"drive,omitempty"`
	Guided      bool    `json:"guided,omitempty"`
}

// Pose is where a vehicle reports itself to be.
type Pose struct {
	X       float64 `json:"x"`
	Y       float64 `json:"y"`
	Heading float64 `json:"heading"`
	MapID   string  `json:"map_id"`
}

// Fits reports whether nothing was found that keeps a bridge from driving the vehicle.
func (s *Survey) Fits() bool {
	return !slices.ContainsFunc(s.Findings, func(f Finding) bool { return f.Blocks })
}

// Survey returns what has been learnt so far.
func (p *Probe) Survey() *Survey {
	l := &p.link
	survey := &Survey{Heard: l.state != nil, Topic: strings.TrimSuffix(p.config.topic(""), "/"), Version: l.version}
	all := findings{}
	if p.lacksProfile() {
		all.block("Its state looks like that of the client which --profile %s is for. Without a profile, takt's messages would crash it.", p.client)
	}
	switch {
	case l.fault != "":
		all.block("Its state cannot be read: %s.", l.fault)
	case l.state == nil:
		all.block("It sends no state on %s. Check the broker, the prefix, the manufacturer and the serial number.", p.config.topic("state"))
	default:
		all.checkState(&p.config, l.state)
		survey.takeState(l.state)
	}
	if l.offline != "" {
		all.block("Its connection state is %s.", l.offline)
	} else if survey.Heard && !p.connected {
		all.warn("It sends nothing on its connection topic, so a lost connection shows only as silence.")
	}
	switch {
	case l.sheet != nil:
		all = append(all, p.config.sheetFindings(&l.dialect)...)
		survey.takeFactsheet(l.sheet)
	case p.sheetFault != "" && !p.config.Profile.NoFactsheet:
		all.warn("Its factsheet cannot be read: %s. Put its limits in a profile.", p.sheetFault)
	case survey.Heard && !p.config.Profile.NoFactsheet:
		all.warn("It has sent no factsheet. If it has limits, put them in a profile.")
	}
	survey.Findings = all
	return survey
}

func (f *findings) checkState(c *Config, s *state) {
	if s.Version != "" && !spoken.MatchString(s.Version) {
		f.warn("It gives its version as %.20q, and takt speaks 2.0, 2.1 and 3.0. A profile's protocol says which to use.", s.Version)
	}
	if fault := s.fault(); fault != "" {
		f.block("It %s.", fault)
	} else if concern := s.concern(); concern != "" {
		f.warn("It %s.", concern)
	}
	switch given := s.Position; {
	case given == nil:
		f.warn("It gives no position, so it is placed by its nodes, and must start in its bay. Give --map-id.")
	case s.uninitialized():
		f.block("It does not know its position. Localise it first.")
	case given.MapID != "" && c.MapID != "" && given.MapID != c.MapID:
		f.block("It is on the map %.60q, and not on %.60q.", given.MapID, c.MapID)
	}
}

func (s *Survey) takeState(latest *state) {
	s.Battery = latest.battery()
	if p := latest.Position; p != nil && !latest.uninitialized() && latest.Mode != startup {
		s.Pose = &Pose{X: *p.X, Y: *p.Y, Heading: math.Remainder(p.Theta, 2*math.Pi), MapID: plain(p.MapID)}
	}
}

func (s *Survey) takeFactsheet(f *factsheet) {
	s.MaxSpeed, s.MaxAccel, s.MaxTurnRate = max(0, f.speed), max(0, f.acceleration), max(0, f.turnRate)
	// Width and length do not say where the centre is, so an outline counts for more.
	for _, c := range f.outline {
		s.Radius = max(s.Radius, math.Hypot(c.X, c.Y))
	}
	if s.Radius == 0 {
		s.Radius = math.Hypot(f.width, f.length) / 2
	}
	s.Radius = min(s.Radius, farthest)
	if strings.HasPrefix(f.kinematics, "OMNI") {
		s.Drive = vehicle.Omni
	} else if f.kinematics != "" {
		s.Drive = vehicle.Differential
	}
	isFree := func(navigation string) bool { return !strings.HasSuffix(navigation, "LINE_GUIDED") }
	s.Guided = len(f.navigation) > 0 && !slices.ContainsFunc(f.navigation, isFree)
}
