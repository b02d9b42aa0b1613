package broker

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"
)

func TestLossyHasTheStatedRatesAndDelays(t *testing.T) {
	c := connect(t, NewMemory())
	l := NewLossy(c, Faults{Loss: 0.3, DelayMin: 0.2, DelayMax: 1, Duplicate: 0.1}, 1, nil)
	const sent, step = 10000, 0.01
	now, copies, overtaken, previous := 0.0, map[int]int{}, 0, 0
	shortest, longest := math.Inf(1), 0.0
	must(t, l.Subscribe("n", 0, func(m Message) {
		n, _ := strconv.Atoi(string(m.Payload))
		copies[n]++
		shortest, longest = min(shortest, now-float64(n)*step), max(longest, now-float64(n)*step)
		if n < previous {
			overtaken++
		}
		previous = n
	}))
	for n := range sent + 200 {
		now = float64(n) * step
		if l.Advance(now); n < sent {
			say(t, c, "n", strconv.Itoa(n))
		}
	}
	doubled := 0
	for _, n := range copies {
		doubled += n - 1
	}
	if loss, twice := 1-float64(len(copies))/sent, float64(doubled)/float64(len(copies)); math.Abs(loss-0.3) > 0.02 || math.Abs(twice-0.1) > 0.02 {
		t.Errorf("lost %.3f and doubled %.3f", loss, twice)
	}
	if shortest < 0.2 || shortest > 0.22 || longest < 0.98 || longest > 1+step || overtaken == 0 {
		t.Errorf("delays of %.3f to %.3f s, and %d overtaken", shortest, longest, overtaken)
	}
}

func TestOneSeedGivesOneResultOnEitherBus(t *testing.T) {
	run := func(bus Bus, seed uint64) []string {
		c := connect(t, bus)
		for i := range 50 {
			keep(t, c, fmt.Sprint("t/kept", i), "x")
		}
		l := NewLossy(connect(t, bus), Faults{Loss: 0.5, DelayMax: 1, Duplicate: 0.3}, seed, nil)
		in := listen(t, l, "t/#")
		for i := range 200 {
			say(t, c, "t/live", strconv.Itoa(i))
			l.Advance(float64(i) / 10)
		}
		return in.all()
	}
	buses := localBuses(t)
	first := run(buses["memory"], 7)
	if !slices.Equal(first, run(buses["inline"], 7)) {
		t.Error("the buses differ")
	}
	if slices.Equal(first, run(NewMemory(), 8)) {
		t.Error("the seed has no effect")
	}
}

func TestCutDropsBothWaysAndSparesExemptTopics(t *testing.T) {
	bus := NewMemory()
	edge := connect(t, bus)
	l := NewLossy(connect(t, bus), Faults{DelayMin: 1, DelayMax: 1}, 1, func(topic string) bool { return topic == "down/drive" || topic == "up/drive" })
	down, up := listen(t, l, "down/+"), listen(t, edge, "up/+")
	say(t, edge, "down/radio", "in the air")
	l.Cut(true)
	l.Advance(1)
	say(t, edge, "down/radio", "cut")
	say(t, edge, "down/drive", "at once")
	say(t, l, "up/radio", "cut")
	say(t, l, "up/drive", "at once")
	l.Cut(false)
	say(t, edge, "down/radio", "first")
	say(t, edge, "down/radio", "second")
	say(t, l, "up/radio", "back")
	l.Advance(2)
	down.want(t, "down/drive=at once", "down/radio=first", "down/radio=second")
	up.want(t, "up/drive=at once", "up/radio=back")
}

func TestUndelayedMessagesNeedNoAdvance(t *testing.T) {
	l := NewLossy(connect(t, NewMemory()), Faults{Duplicate: 1}, 1, nil)
	in := listen(t, l, "a")
	say(t, l, "a", "1")
	if got := in.all(); len(got) != 2 {
		t.Errorf("got %q", got)
	}
}
