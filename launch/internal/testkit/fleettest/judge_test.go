package fleettest

import (
	"math"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
)

func TestTheJudgeFindsEachFault(t *testing.T) {
	s, err := scenario.Parse("yard.yaml", []byte(`
site: {size: [10, 10], obstacles: [{box: [[4, 6], [6, 8]]}]}
vehicles:
  - {id: a, bay: [1, 1], radius: 0.4, max_speed: 9, max_accel: 9}
  - {id: b, bay: [9, 3], radius: 0.4, max_speed: 9, max_accel: 9}
tasks: [{id: weld, at: [9, 1], work: {a: 2}}]`))
	if err != nil {
		t.Fatal(err)
	}
	const sound = `t,vehicle,x,y,z,heading,task
0,a,1,1,0,0,
2,a,9,1,0,0,weld
4,a,9,1,0,0,
6,a,1,1,0,0,
0.5,b,9,3,0,0,
1.5,b,5,3,0,0,
9,b,9,3,0,0,
9.1,b,9,`
	for _, c := range []struct{ old, new, want string }{
		{"", "", ""},
		{"1.5,b,5,3,0,0,", "0.6,b,5,3,0,0,\n1.4,b,5,0.5,0,0,\n1.9,b,5,3,0,0,", "b touched a"}, // between poses only
		{"1.5,b,5,3", "1.5,b,5,5.7", "b touched an obstacle"},
		{"weld", "", "done 0 times"},
		{"6,a,1,1", "5,a,9,1,0,0,weld\n7,a,9,1,0,0,\n8,a,1,1", "done 2 times"},
		{"4,a,9,1", "2.5,a,9,1", "cut short"},
		{"2,a,9,1", "2,a,8,1", "began at (8, 1)"},
		{"1.5,b,5,3,0,0,", "1.5,b,5,3,0,0,weld", "not for this vehicle"},
		{"9,b,9,3", "9,b,9,4", "b does not begin and end in its bay"},
	} {
		tracks := make([]track, 2)
		err := readTrace(strings.Replace(sound, c.old, c.new, 1), func(id string, p pose) { tracks[id[0]-'a'] = append(tracks[id[0]-'a'], p) })
		if err != nil {
			t.Fatal(err)
		}
		gap, err := judge(s, tracks)
		if c.want == "" && (err != nil || math.Abs(gap-1.2) > 1e-9) || c.want != "" && (err == nil || !strings.Contains(err.Error(), c.want)) {
			t.Errorf("with %q: gap %g and %v, want %q", c.new, gap, err, c.want)
		}
	}
}
