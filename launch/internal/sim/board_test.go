package sim

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// driveLink is what goes wrong between a controller and its drive. Times are in ticks.
type driveLink struct {
	Loss               float64
	Commands, Odometry int // the longest delay of each
	Freeze             int // the longest time for which, now and then, nothing gets through
}

// linkedDrive is a drive behind such a link.
type linkedDrive struct {
	*simulator.Simulator
	driveLink
	random       *rand.Rand
	ticks, thaws int
	in, out      []delayed
}

type delayed struct {
	due int
	messages.Envelope
}

// install puts every drive behind the link.
func (w driveLink) install(c *Config) {
	c.Replace = map[string]func(int64, func(simulator.Sample)) messages.Node{}
	for v := range c.Scenario.Vehicles {
		config := c.simulatorConfig(v)
		c.Replace[edge.Simulator+config.ID] = func(boot int64, observe func(simulator.Sample)) messages.Node {
			config.Boot, config.Observe = boot, observe
			return &linkedDrive{Simulator: simulator.New(config), driveLink: w, random: rand.New(rand.NewPCG(config.Seed, uint64(v)))}
		}
	}
}

func (w *linkedDrive) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	if w.ticks++; w.Freeze > 0 && w.random.Float64() < 0.02 {
		w.thaws = w.ticks + 1 + w.random.IntN(w.Freeze)
	}
	w.Simulator.Step(now, w.carry(&w.in, inbox, w.Commands), out)
	if w.ticks < w.thaws {
		out.Messages = nil // a drive that was held up reports only its latest tick
	}
	out.Messages = w.carry(&w.out, out.Messages, w.Odometry)
}

// carry takes messages in, and returns those that arrive now, in their order.
func (w *linkedDrive) carry(queue *[]delayed, sent []messages.Envelope, longest int) (arrived []messages.Envelope) {
	for _, e := range sent {
		if !e.Topic.OnBoard {
			arrived = append(arrived, e)
		} else if w.random.Float64() >= w.Loss {
			*queue = append(*queue, delayed{max(w.thaws, w.ticks+w.random.IntN(longest+1)), e})
		}
	}
	for ; len(*queue) > 0 && (*queue)[0].due <= w.ticks; *queue = (*queue)[1:] {
		arrived = append(arrived, (*queue)[0].Envelope)
	}
	return arrived
}

func TestVehicleKeepsToItsRegionWhateverBecomesOfItsCommands(t *testing.T) {
	for name, w := range map[string]driveLink{
		"late commands": {Commands: 2}, "late odometry": {Odometry: 2}, "later than stated": {Commands: 3, Odometry: 1},
		"lost": {Loss: 0.2}, "frozen": {Freeze: 9},
	} {
		for _, drive := range []string{"drive: omni", "drive: differential, max_turn_rate: 2.5"} {
			t.Run(name+", "+drive, func(t *testing.T) {
				var log strings.Builder
				c := Config{Log: logTo(&log), Scenario: parse(t, "site: {size: [12, 8], obstacles: [{circle: [6, 4], radius: 1.5}]}\n"+
					fmt.Sprintf("vehicles: [{id: a, bay: [1, 2], radius: 0.3, max_speed: 2, max_accel: 1.8, lag: 0.2, %s}]\n", drive)+
					tasks("id: t1, at: [10, 6], heading: -2", "id: t2, at: [3, 6], to: [9, 2]", "id: t3, at: [6, 7], to: [6, 1]"))}
				w.install(&c)
				if newRig(t, c).finish(); strings.Contains(log.String(), "margin") {
					t.Errorf("its position is exact, yet:\n%s", &log)
				}
			})
		}
	}
}
