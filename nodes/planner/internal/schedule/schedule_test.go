package schedule

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/fleet/task"
)

var never = math.Inf(1)

const lineLength = 101

// line returns a problem on a line, where place i is i seconds from place 0.
// Every stop takes a second, and each vehicle starts and ends at one of starts.
func line(objective task.Objective, starts []int, tasks ...Task) *Problem {
	travel := routing.NewMatrix(lineLength)
	for i := range lineLength {
		for j := range lineLength {
			travel.Set(i, j, math.Abs(float64(i-j)))
		}
	}
	p := &Problem{Objective: objective, Tasks: tasks}
	for _, start := range starts {
		v := Vehicle{Travel: travel, Start: start, End: start, Deadline: never, Speed: 1, Capacity: 1}
		for _, t := range tasks {
			v.Work = append(v.Work, slices.Repeat([]float64{1}, len(t.Stops)))
		}
		p.Vehicles = append(p.Vehicles, v)
	}
	return p
}

// visiting returns a task that takes a load on at its first place and puts it down at its last.
func visiting(places ...int) (t Task) {
	for _, place := range places {
		t.Stops = append(t.Stops, Stop{Place: place, Latest: never, Due: never})
	}
	t.Stops[0].Load++
	t.Stops[len(places)-1].Load--
	return t
}

func solve(t *testing.T, p *Problem) *Plan {
	t.Helper()
	plan := Solve(p, Options{Iterations: 300})
	checkRules(t, p, plan)
	return plan
}

func tasksOf(route []TimedVisit) (tasks []int) {
	for _, visit := range route {
		tasks = append(tasks, visit.Task)
	}
	return tasks
}

// checkRules holds a plan to every hard rule, from its visits alone.
func checkRules(t *testing.T, p *Problem, plan *Plan) {
	t.Helper()
	made := make([]int, len(p.Tasks))
	starts, ends := map[int]float64{}, map[int]float64{}
	for i, route := range plan.Routes {
		v := &p.Vehicles[i]
		place, clock, load := v.Start, v.Ready, v.Load
		inHand := map[int]bool{}
		for n, visit := range route {
			stops := p.Tasks[visit.Task].Stops
			stop := stops[visit.Stop]
			if v.Work[visit.Task] == nil || made[visit.Task] != visit.Stop || (n < v.Fixed && visit.Visit != v.Route[n]) {
				t.Fatalf("vehicle %d may not make %+v there", i, visit)
			}
			made[visit.Task]++
			inHand[visit.Task] = true
			load += stop.Load
			tooEarly := visit.Start < max(clock+v.Travel.At(place, stop.Place), stop.Earliest)
			tooShort := visit.Finish < visit.Start+v.Work[visit.Task][visit.Stop]
			if tooEarly || tooShort || load > v.Capacity || (len(inHand) > 1 && !v.Interleaves) {
				t.Fatalf("vehicle %d makes %+v with a load of %v and %d tasks in hand", i, visit, load, len(inHand))
			}
			place, clock = stop.Place, visit.Finish
			if visit.Stop == 0 {
				starts[visit.Task] = visit.Start
			}
			if visit.Stop == len(stops)-1 {
				ends[visit.Task] = visit.Finish
				delete(inHand, visit.Task)
			}
		}
		if len(inHand) > 0 {
			t.Fatalf("vehicle %d does not end %v", i, inHand)
		}
	}
	for i, given := range p.Tasks {
		if _, planned := ends[i]; planned == slices.Contains(plan.Left, i) {
			t.Fatalf("task %d: planned is %v, and left are %v", i, planned, plan.Left)
		}
		for _, before := range given.After {
			if end, ended := ends[before]; made[i] > 0 && (!ended || starts[i] < end) {
				t.Fatalf("task %d begins before task %d has ended", i, before)
			}
		}
	}
}

func randomProblem(random *rand.Rand) *Problem {
	tasks := make([]Task, 4+random.IntN(20))
	for i := range tasks {
		t := visiting(random.Perm(lineLength)[:1+random.IntN(4)]...)
		t.Priority = random.IntN(8) / 6
		stop := &t.Stops[random.IntN(len(t.Stops))]
		stop.Earliest = float64(random.IntN(3) * 100)
		stop.Latest = stop.Earliest + float64(random.IntN(900))
		for i > 0 && random.IntN(4) == 0 {
			t.After = append(t.After, random.IntN(i))
		}
		tasks[i] = t
	}
	p := line(task.Objectives()[random.IntN(3)], random.Perm(lineLength)[:1+random.IntN(4)], tasks...)
	for i := range p.Vehicles {
		v := &p.Vehicles[i]
		v.Capacity = float64(1 + random.IntN(3))
		v.Interleaves = v.Capacity > 1
		if i > 0 {
			v.Work[random.IntN(len(tasks))] = nil
		}
	}
	return p
}

func TestRandomProblemsKeepTheRules(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 1))
		p := randomProblem(random)
		plan := solve(t, p)
		if len(plan.Left) > 0 || !reflect.DeepEqual(plan, solve(t, p)) {
			t.Fatalf("seed %d: tasks %v are left, or the same seed gives another plan", seed, plan.Left)
		}
		// Routes to start from may be stale: here they go to the wrong vehicles, and some are cut short.
		for i, route := range plan.Routes {
			v := &p.Vehicles[(i+1)%len(p.Vehicles)]
			for _, visit := range route[:len(route)-random.IntN(2)*len(route)/3] {
				v.Route = append(v.Route, visit.Visit)
			}
		}
		if left := solve(t, p).Left; len(left) > 0 {
			t.Fatalf("seed %d: from stale routes, tasks %v are left", seed, left)
		}
	}
}

func TestPriorityComesBeforeLatenessAndLatenessBeforeTheObjective(t *testing.T) {
	near, due, urgent := visiting(10), visiting(50), visiting(90)
	due.Stops[0].Due = 51
	urgent.Priority = 1
	got := tasksOf(solve(t, line(task.LeadTime, []int{0}, near, due, urgent)).Routes[0])
	if want := []int{2, 1, 0}; !slices.Equal(got, want) {
		t.Errorf("the order is %v, want %v", got, want)
	}
	got = tasksOf(solve(t, line(task.LeadTime, []int{0}, near, due)).Routes[0])
	if want := []int{1, 0}; !slices.Equal(got, want) {
		t.Errorf("without the urgent task the order is %v, want %v", got, want)
	}
}

func TestUrgentTaskPullsItsForerunnerAhead(t *testing.T) {
	urgent := visiting(80)
	urgent.Priority = 3
	urgent.After = []int{1}
	got := tasksOf(solve(t, line(task.LeadTime, []int{0}, visiting(5), visiting(90), urgent)).Routes[0])
	if want := []int{1, 2, 0}; !slices.Equal(got, want) {
		t.Errorf("the order is %v, want %v", got, want)
	}
}

func TestLoadsShareATripOnlyIfTheyFit(t *testing.T) {
	for capacity, want := range map[float64]float64{1: 360, 2: 180} {
		p := line(task.Travel, []int{0}, visiting(0, 90), visiting(0, 90))
		p.Vehicles[0].Capacity = capacity
		p.Vehicles[0].Interleaves = true
		if got := solve(t, p).Travel; got != want {
			t.Errorf("with a capacity of %v the vehicle drives %v s, want %v", capacity, got, want)
		}
	}
}

func TestLoadInHandIsDeliveredBeforeAnUrgentTask(t *testing.T) {
	carried, urgent := visiting(90), visiting(5)
	carried.InHand = true
	carried.Stops[0].Load = -1
	urgent.Priority = 1
	p := line(task.LeadTime, []int{0}, carried, urgent)
	p.Vehicles[0].Load = 1
	p.Vehicles[0].Route = []Visit{{Task: 0}}
	if got := tasksOf(solve(t, p).Routes[0]); !slices.Equal(got, []int{0, 1}) {
		t.Errorf("the order is %v", got)
	}
}

func TestNextTaskChangesOnlyForARealGain(t *testing.T) {
	// The other vehicle is 4 s nearer, which saves that much of waiting and of driving.
	for leastGain, wantVehicle := range map[float64]int{1: 1, 20: 0} {
		p := line(task.LeadTime, []int{0, 4}, visiting(50))
		p.LeastGain = leastGain
		p.Vehicles[0].Route = []Visit{{Task: 0}}
		p.Vehicles[0].Next = true
		p.Vehicles[0].End = Anywhere
		p.Vehicles[1].End = Anywhere
		if routes := solve(t, p).Routes; len(routes[wantVehicle]) != 1 {
			t.Errorf("with a least gain of %v the routes are %v", leastGain, routes)
		}
	}
}

func TestTasksThatCannotBeDoneAreLeftWithTheirFollowers(t *testing.T) {
	tasks := []Task{visiting(1), visiting(2), visiting(3), visiting(4), visiting(5)}
	tasks[1].After = []int{0}
	tasks[2].After = []int{3}
	tasks[3].After = []int{2}
	p := line(task.Makespan, []int{0}, tasks...)
	p.Vehicles[0].Work[0] = nil
	if left := solve(t, p).Left; !slices.Equal(left, []int{0, 1, 2, 3}) {
		t.Errorf("left are %v", left)
	}
}

func TestPlansAreJudgedWithTheirQueues(t *testing.T) {
	p := line(task.LeadTime, []int{0, 100}, visiting(40), visiting(95))
	slowFirstVehicle := func(routes [][]TimedVisit) {
		for i := range routes[0] {
			routes[0][i].Start += 100
			routes[0][i].Finish += 100
		}
	}
	if plan := Solve(p, Options{Iterations: 300}); len(plan.Routes[0]) != 1 {
		t.Fatalf("without queues the routes are %v", plan.Routes)
	}
	if plan := Solve(p, Options{Iterations: 300, Queues: slowFirstVehicle}); len(plan.Routes[0]) != 0 {
		t.Errorf("with queues the routes are %v", plan.Routes)
	}
}
