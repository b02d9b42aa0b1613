package sizing

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/show/prose"
)

// Target is what a fleet must achieve with every seed. A limit of 0 is none.
// Beyond these it must do every task, and keep up with the flows if there are any.
type Target struct {
	LeadTime   float64 // s: the most for the mean
	OnTime     float64 // the least share of the orders with a due time
	Throughput float64 // the least tasks an hour
	Makespan   float64 // s
}

// keepsUp is the share of the demand that the throughput must reach.
const keepsUp = 0.95

// shortfall returns by which share a run misses the target at worst, or 0.
func (t Target) shortfall(r Run) (worst float64) {
	below := func(value, least float64) {
		const rounding = 1e-9
		if value < least-rounding {
			worst = max(worst, 1-value/least)
		}
	}
	below(float64(r.Done), float64(r.Orders))
	below(r.Throughput, max(t.Throughput, keepsUp*r.Demand))
	below(1-r.Late, t.OnTime)
	if t.LeadTime > 0 {
		below(t.LeadTime, r.LeadTime)
	}
	if t.Makespan > 0 {
		below(t.Makespan, r.Makespan)
	}
	return worst
}

func (t Target) metBy(r Run) bool { return r.Status == Done && t.shortfall(r) == 0 }

// goals words the target. It is empty if nothing is asked but to do the tasks.
func (d *Design) goals() string {
	var parts []string
	add := func(applies bool, format string, args ...any) {
		if applies {
			parts = append(parts, fmt.Sprintf(format, args...))
		}
	}
	t := d.Target
	add(len(d.Scenario.Flows) > 0, "keep up with the flows")
	add(t.Throughput > 0, "do %g tasks an hour", t.Throughput)
	add(t.LeadTime > 0, "have a mean lead time of at most %g s", t.LeadTime)
	add(t.OnTime > 0, "end %.4g%% of the orders on time", 100*t.OnTime)
	add(t.Makespan > 0, "be done within %g s", t.Makespan)
	return strings.Join(parts, " and ")
}

// size is the runs with one number of vehicles.
type size []Run

// bySize groups runs that are in the order of their sizes.
func bySize(runs []Run) (sizes []size) {
	for i, r := range runs {
		if i == 0 || r.Vehicles != runs[i-1].Vehicles {
			sizes = append(sizes, nil)
		}
		sizes[len(sizes)-1] = append(sizes[len(sizes)-1], r)
	}
	return sizes
}

// values leaves out the runs that did not start.
func (s size) values(of func(Run) float64) (values []float64) {
	for _, r := range s {
		if r.Makespan > 0 || r.Status == Done {
			values = append(values, of(r))
		}
	}
	return values
}

func (s size) mean(of func(Run) float64) float64 { return mean(s.values(of)) }

func (s size) count(is func(Run) bool) int {
	return len(slices.DeleteFunc(slices.Clone(s), func(r Run) bool { return !is(r) }))
}

// worst returns the key with the highest mean over the runs, and that mean.
func (s size) worst(of func(Run) map[string]float64) (key string, value float64) {
	means := map[string]float64{}
	for _, r := range s {
		for k, x := range of(r) {
			means[k] += x / float64(len(s))
		}
	}
	for _, k := range slices.Sorted(maps.Keys(means)) {
		if means[k] > value {
			key, value = k, means[k]
		}
	}
	return prose.Plain(key), value
}

// Verdict is the answer of a sizing.
type Verdict struct {
	Vehicles int    `json:"vehicles,omitempty"` // the smallest size that meets the target, if one does
	Limit    string `json:"limit,omitempty"`    // if none does, what stands in the way
	Place    string `json:"place,omitempty"`    // of a station or a narrow way that does
	Text     string `json:"text"`
}

// The limits.
const (
	byVehicles = "vehicles" // more of them may help
	byStation  = "station"
	byChargers = "chargers"
	byTraffic  = "traffic"
	byTravel   = "travel" // the trips themselves are too long
	byOthers   = "other vehicles"
	byFailure  = "failure"
)

// Judge names the smallest fleet that meets the target with every seed, or else what keeps the largest from it.
func (d *Design) Judge(runs []Run) Verdict {
	sizes := bySize(runs)
	switch {
	case len(runs) < d.Seeds*len(d.Sizes):
		return Verdict{Text: "Not all runs were made, so no fleet is named."}
	case d.goals() == "":
		return Verdict{Text: "No target is set. Give the scenario flows, or name a target such as --makespan or --lead-time."}
	}
	for i, s := range sizes {
		if s.count(d.Target.metBy) < len(s) {
			continue
		}
		n := s[0].Vehicles
		text := fmt.Sprintf("The smallest fleet that meets the target has %s.", prose.Count(n, "vehicle"))
		if untried := n > 1 && (i == 0 || sizes[i-1][0].Vehicles < n-1); untried {
			text += fmt.Sprintf(" A fleet of %d was not tried.", n-1)
		}
		const leastLeadTimes = 10 // in a shift that says something about the long run
		if lead := s.mean(leadTime.of); len(d.Scenario.Flows) > 0 && d.Scenario.Shift < leastLeadTimes*lead {
			text += fmt.Sprintf(" The shift is short beside the lead time, which flatters a fleet; confirm this with a shift of at least %.0f min.", math.Ceil(leastLeadTimes*lead/60))
		}
		return Verdict{Vehicles: n, Text: text}
	}
	v := d.findLimit(sizes)
	v.Text = "No fleet that was tried meets the target. " + v.Text
	return v
}

// These say when a measure is taken as a sign of the limit.
const (
	chargersFull = 0.8  // chargers stand empty while vehicles change places, so they never reach 1
	lowBatteries = 0.5  // above this, busy chargers only top up vehicles that have nothing to do
	stationFull  = 0.7  // stations stand empty for longer
	muchWaiting  = 0.1  // of the vehicles' time
	fullyBusy    = 0.75 // of the same; beyond it, orders often find no vehicle free
	realGain     = 0.3  // of the shortfall, from one size to the next
)

// findLimit looks at the largest fleet: first for what no fleet can get past, then at whether the last vehicles still helped.
func (d *Design) findLimit(sizes []size) Verdict {
	s := sizes[len(sizes)-1]
	with := "With " + prose.Count(s[0].Vehicles, "vehicle")
	verdict := func(limit, place, format string, args ...any) Verdict {
		return Verdict{Limit: limit, Place: place, Text: fmt.Sprintf(format, args...)}
	}
	if i := slices.IndexFunc(s, func(r Run) bool { return r.Status == Failed }); i >= 0 {
		return verdict(byFailure, "", "%s, the run of seed %d failed: %s.", with, s[i].Seed, prose.Plain(s[i].Problem))
	}
	if station, share := s.worst(func(r Run) map[string]float64 { return r.asked }); share*keepsUp > 1 {
		return verdict(byStation, station, "The bottleneck is the station %s: the work that is ordered there would take %.0f%% of the shift, and it serves one vehicle at a time. More vehicles will not help.", station, 100*share)
	}
	inHand := s.mean(func(r Run) float64 { return r.inHand })
	if quickest := sizes[0].mean(func(r Run) float64 { return r.inHand }); d.Target.LeadTime > 0 && min(inHand, quickest) > d.Target.LeadTime {
		return verdict(byTravel, "", "The trips themselves are too long: a task takes %.0f s from the start of its work to its end. More vehicles will not help.", min(inHand, quickest))
	}
	runLow := s.mean(func(r Run) float64 { return r.level }) < lowBatteries
	if use := s.mean(func(r Run) float64 { return r.ChargerUse }); use > chargersFull && runLow {
		return verdict(byChargers, "", "The bottleneck is the chargers. %s, they are in use %.0f%% of the time. More vehicles will not help for long.", with, 100*use)
	}
	busy, waiting := s.mean(func(r Run) float64 { return r.Busy }), s.mean(func(r Run) float64 { return r.Waiting })
	station, worked := s.worst(func(r Run) map[string]float64 { return r.worked })
	stillGains := len(sizes) > 1 && s.mean(d.Target.shortfall) < (1-realGain)*sizes[len(sizes)-2].mean(d.Target.shortfall)
	lacksVehicles := busy > fullyBusy && waiting < muchWaiting
	switch place, caused := s.worst(waitingByPlace); {
	case worked > stationFull:
		return verdict(byStation, station, "The bottleneck is the station %s. %s, one works there %.0f%% of the time, and they take time to change places. More vehicles will not help.", station, with, 100*worked)
	case stillGains || lacksVehicles:
		return verdict(byVehicles, "", "%s, they are busy %.0f%% of the time, and no bottleneck stops the gains yet. Try larger fleets with --vehicles.", with, 100*busy)
	case waiting > muchWaiting && place != "":
		kind, name, _ := strings.Cut(place, ": ")
		return verdict(kind, name, "The bottleneck is the %s %s. %s, they wait %.0f%% of the time, and %.0f s of a run for that alone. More vehicles would only queue.", kind, name, with, 100*waiting, caused)
	case waiting > muchWaiting:
		return verdict(byTraffic, "", "The bottleneck is the traffic as a whole. %s, they wait for each other %.0f%% of the time.", with, 100*waiting)
	case s.mean(func(r Run) float64 { return r.othersBusy }) > fullyBusy:
		return verdict(byOthers, "", "%s of this kind, they are busy only %.0f%% of the time, while another vehicle is busy throughout. Size its kind with --kind.", with, 100*busy)
	}
	return verdict(byTravel, "", "%s, they are busy only %.0f%% of the time and seldom wait, so more would help little. A task takes %.0f s from the start of its work to its end, after the drive to its first stop.", with, 100*busy, inHand)
}

// waitingByPlace returns the seconds of waiting that the planner charged to each "kind: place".
func waitingByPlace(r Run) map[string]float64 {
	waiting := map[string]float64{}
	for _, b := range r.bottlenecks {
		waiting[b.Kind+": "+b.Name()] += b.Waiting
	}
	return waiting
}
