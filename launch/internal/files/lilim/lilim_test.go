package lilim

import (
	"strings"
	"testing"
)

const sample = `2 10 1
0 0 0 0 0 100 0 0 0
1 3 4 -6 20 30 1 2 0
2 3 0 6 0 50 2 0 1
`

func TestReadsPairsInEitherOrder(t *testing.T) {
	text := strings.ReplaceAll(strings.ReplaceAll(sample, " ", "\t"), "\n", "\r\n\r\n")
	in, err := Parse("f.txt", text)
	if err != nil || !Recognize(text) {
		t.Fatalf("recognised: %v; error: %v", Recognize(text), err)
	}
	want := Stop{X: 3, Y: 4, Load: -6, Earliest: 20, Latest: 30, Work: 1, Pickup: 2}
	if in.Vehicles != 2 || in.Capacity != 10 || len(in.Stops) != 3 || in.Stops[1] != want {
		t.Errorf("got %+v", in)
	}
	if Recognize("site: {size: [3, 3]}\n") {
		t.Error("a scenario is taken for such a file")
	}
}

func TestErrorsNameTheLineAndTheCause(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"2 10 1", "0 10 1", "f.txt:1: the number of vehicles"},
		{"2 10 1", "2 5 1", "f.txt:4: the load 6"},
		{"1 3 4", "7 3 4", "f.txt:3: stops are numbered"},
		{"1 3 4", "1 NaN 4", "f.txt:3: x must be a number"},
		{"20 30", "30 20", "f.txt:3: the latest time"},
		{"-6", "-5", "f.txt:3: the loads"},
		{"1 2 0\n", "1 2\n", "f.txt:3: this line has 8 values"},
		{"1 2 0\n", "1 1 0\n", "f.txt:3: stop 1 names stop 1"},
		{"1 2 0\n", "1 0 0\n", "f.txt:3: stop 1 must name either"},
		{"2 3 0 6 0 50 2 0 1\n", "", "cut short"},
	} {
		_, err := Parse("f.txt", strings.Replace(sample, c.old, c.new, 1))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %q: got %v, want %q", c.new, err, c.want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Add("1 1 0\n0 0 0 0 0 0 0 0 0")
	f.Fuzz(func(t *testing.T, text string) {
		in, err := Parse("f.txt", text)
		if err != nil {
			return
		}
		paired := map[int]bool{0: true}
		for number, stop := range in.Stops {
			if stop.Delivery != 0 && stop.Load <= in.Capacity && !paired[stop.Delivery] && !paired[number] {
				paired[number] = true
				paired[stop.Delivery] = true
			}
		}
		if len(paired) != len(in.Stops) {
			t.Errorf("only %d of %d stops are the base or in a pair", len(paired), len(in.Stops))
		}
	})
}
