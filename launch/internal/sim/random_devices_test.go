package sim

import (
	"encoding/json"
	"flag"
	"fmt"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/messages"
)

// firstDoorsSeed and the million seeds above it give cases with doors.
const firstDoorsSeed = 7_000_000

var doorCases = flag.Uint64("doors", 2, "how many random cases TestRandomDoors runs")

// TestRandomDoors is TestRandomFleets with doors that jam, fall silent, restart and are taken
// out of service. The run's checker fails it if a vehicle is in a doorway that is not open.
func TestRandomDoors(t *testing.T) {
	checkRandomCases(t, firstDoorsSeed, *doorCases)
}

// doorsCase draws a whole run in rooms with doors, or on lanes that doors cross.
func doorsCase(seed uint64) *fleetCase {
	g := newGenerator(seed, 7)
	for {
		draw := g.roomsWithDoors
		if seed%2 == 0 {
			draw = g.lanesWithDoors
		}
		text, size := draw()
		s, err := scenario.Parse("random.json", text)
		if err != nil {
			continue
		}
		c := g.seededCaseOn(s, size, seed)
		g.addDeviceFaults(c)
		return c
	}
}

func (g generator) door(n int, a, b geom.Vec) object {
	return object{"id": fmt.Sprint("d", n), "line": [][]float64{{a.X, a.Y}, {b.X, b.Y}}, "opens_in": pick(g, 0, g.between(0.5, 3), g.between(2, 8))}
}

// roomsWithDoors draws a row of rooms, with one or two doors from each to the next.
func (g generator) roomsWithDoors() (text []byte, size []float64) {
	size = []float64{g.between(12, 22), g.between(8, 13)}
	largest, tick := g.between(0.2, 0.5), pick(g, 0.1, 0.1, 0.1, 0.05, 0.2, 0.5)
	var walls, doors, vehicles []object
	for x := g.between(4, 6); x < size[0]-3; x += g.between(3, 7) {
		thick, y, count := g.between(0.1, 1), 0.0, 1+g.IntN(2)
		for i := range count {
			part := size[1] / float64(count)
			from := part*float64(i) + g.between(0.3, part-2.6)
			to := from + 2*largest + g.between(0.25, 1.2)
			walls = append(walls, box(x, y, x+thick, from))
			doors = append(doors, g.door(len(doors), geom.Vec{X: x + thick/2, Y: from}, geom.Vec{X: x + thick/2, Y: to}))
			y = to
		}
		walls = append(walls, box(x, y, x+thick, size[1]))
	}
	for i := range 2 + g.IntN(5) {
		v := g.vehicle(fmt.Sprint("v", i), size, largest, 0)
		v["bay"] = g.point(size)
		vehicles = append(vehicles, v)
	}
	return must(json.Marshal(object{"tick": tick, "vehicles": vehicles, "site": object{"size": size, "obstacles": walls, "doors": doors}})), size
}

// lanesWithDoors draws a network, and doors across some of its lanes.
func (g generator) lanesWithDoors() (text []byte, size []float64) {
	text, size = g.layout(true)
	s, err := scenario.Parse("random.json", text)
	if err != nil {
		return text, size
	}
	var doors []object
	for range 1 + g.IntN(4) {
		line := pick(g, s.Site.Lanes...).Line
		way := line[1].Sub(line[0])
		middle, across := line[0].Plus(g.between(0.3, 0.7), way), geom.Vec{X: -way.Y, Y: way.X}.Scale(1/way.Len())
		doors = append(doors, g.door(len(doors), middle.Add(across), middle.Sub(across)))
	}
	var whole object
	if err := json.Unmarshal(text, &whole); err != nil {
		panic(err)
	}
	whole["site"].(object)["doors"] = doors
	return must(json.Marshal(whole)), size
}

// addDeviceFaults has the doors and lifts of a case fail for a while, in every way.
func (g generator) addDeviceFaults(c *fleetCase) {
	devices, world := c.scenario.Site.Devices(), &c.scenario.Simulation
	for range g.IntN(6) {
		id, at, lasting := pick(g, devices...).ID, pick(g, 0, g.between(0, 50), g.between(0, 50)), pick(g, g.between(0.1, 4), g.between(5, 70))
		if kind := pick(g, scenario.Jam, scenario.Jam, scenario.Silence, scenario.Restart, ""); kind != "" {
			world.Events = append(world.Events, scenario.Event{At: at, For: lasting, Kind: kind, Target: id})
		} else if len(c.acts) == 0 { // an old store would take the device out of service again, for good
			c.requests = append(c.requests,
				timedRequest{at, messages.Request{Action: messages.DisableDevice, Device: id}},
				timedRequest{at + lasting, messages.Request{Action: messages.EnableDevice, Device: id}})
		}
	}
}
