package traffic_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

var shuffles = flag.Uint64("shuffles", 4, "how many random scripts TestAnyOrderOfVisitsAndChargersEndsParked plays")

// With a blind lane, a charger in it and no place to spare, every change of place needs others to make way.
func TestAnyOrderOfVisitsAndChargersEndsParked(t *testing.T) {
	const picture = `
		#####......d
		a.b.c.......
		#####...1...
		#####.......
		e.......2..f`
	for seed := range *shuffles {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			f := parseFloor(t, picture)
			f.declare([]string{"parking", "a", "c", "d"})
			f.declare([]string{"charger", "b", "f"})
			random := rand.New(rand.NewPCG(seed, 1))
			pick := func(from string) string { return string(from[random.IntN(len(from))]) }
			var script strings.Builder
			for at := 0; at < 60; at += 1 + random.IntN(12) {
				acts := []string{"visits 1", "visits 2 1", "rests at b", "rests at f", "parks"}
				fmt.Fprintf(&script, "at %d: %s %s\n", at, pick("abcdef"), acts[random.IntN(len(acts))])
			}
			for _, v := range "abcdef" {
				fmt.Fprintf(&script, "at 80: %c parks\n", v)
			}
			t.Log(script.String())
			newRun(t, f).play(parseScript(t, script.String()))
		})
	}
}
