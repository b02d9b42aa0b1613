package resource

import (
	"container/heap"
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
)

const (
	// windowWidths is how far from a standing vehicle, in widths of a vehicle, a
	// way past it is looked for. That takes in the next row of the lattice, also
	// where its nodes have moved to find room.
	windowWidths = 3.2
	// openEdges is how many edges a node has at least if it lies on open floor.
	openEdges = 8
	// pocketNodes is the most nodes behind a narrow way for it to be a dead end.
	pocketNodes = 8
	// detourNodes bounds the search for a way round. One that it misses is too long to be taken.
	detourNodes = 4000
)

// survey finds the narrow ways in the roadmap of one class of vehicles.
type survey struct {
	roadmap  *roadmap.Map
	width    float64 // m between the centres of two vehicles that pass each other
	stranger int     // a vehicle that owns no bay

	narrowIn map[cell][]int32 // the narrow nodes, by cell

	seen  []int32 // by node: the last flood that reached it
	flood int32
	queue []int32
}

// stretch is a connected run of nodes on each of which a vehicle bars the way.
type stretch struct {
	nodes  []int32
	middle int32
	ends   [2]int32
	sides  [2]int32 // nodes a little beyond the ends
	length float64  // m from one side to the other
}

// stretches returns all narrow ways. They end at junctions, where a vehicle can make way.
func (s *survey) stretches() (found []stretch) {
	s.seen = make([]int32, s.roadmap.Len())
	s.narrowIn = map[cell][]int32{}
	sides := map[int32][]int32{}
	var narrow []int32
	for n := range int32(s.roadmap.Len()) {
		onOpenFloor := s.roadmap.Roomy(n) && len(s.roadmap.Edges(n)) >= openEdges
		if inCabin := s.roadmap.LiftAt(s.roadmap.At(n)) != nil; onOpenFloor || inCabin || !s.roadmap.Admits(n, s.stranger) {
			continue
		}
		if beyond := s.sidesOf(n); len(beyond) == 2 {
			sides[n] = beyond
			narrow = append(narrow, n)
			cell := cellOf(s.roadmap.At(n), s.width)
			s.narrowIn[cell] = append(s.narrowIn[cell], n)
		}
	}
	taken := map[int32]bool{}
	for _, n := range narrow {
		if taken[n] {
			continue
		}
		next := s.stretchAround(n, sides)
		for _, member := range next.nodes {
			taken[member] = true
		}
		found = append(found, next)
	}
	return found
}

// sidesOf returns one node for each part into which a vehicle that stands on n
// cuts the floor around it. There is one part where others can pass, there are
// two in a narrow way, and more at a junction of narrow ways.
func (s *survey) sidesOf(n int32) (sides []int32) {
	centre := s.roadmap.At(n)
	window := windowWidths * s.width
	s.flood++
	covered := []int32{n} // the nodes that the vehicle keeps others from
	var rim []int32       // and those next to them
	s.seen[n] = s.flood
	for i := 0; i < len(covered); i++ {
		for _, e := range s.roadmap.Edges(covered[i]) {
			if s.rides(covered[i], e.To) {
				continue
			}
			if s.roadmap.At(e.To).Dist(centre) >= s.width {
				rim = append(rim, e.To)
			} else if s.seen[e.To] != s.flood {
				s.seen[e.To] = s.flood
				covered = append(covered, e.To)
			}
		}
	}
	for _, start := range rim {
		if s.seen[start] == s.flood || !s.passes(start, start, centre) {
			continue
		}
		if exit, _ := s.spread(start, centre, window, math.MaxInt); exit >= 0 {
			sides = append(sides, exit)
		}
	}
	return sides
}

// spread floods the roadmap from start, past a vehicle that stands at centre, until
// the flood is as far from that as window or has more nodes than most. It returns
// the first node beyond the window, or −1, and all nodes that it reached.
func (s *survey) spread(start int32, centre geom.Vec, window float64, most int) (exit int32, reached []int32) {
	exit = -1
	s.seen[start] = s.flood
	s.queue = append(s.queue[:0], start)
	for i := 0; i < len(s.queue) && len(s.queue) <= most; i++ {
		n := s.queue[i]
		if s.roadmap.At(n).Dist(centre) > window {
			if exit < 0 {
				exit = n
			}
			continue
		}
		for _, e := range s.roadmap.Edges(n) {
			if s.seen[e.To] != s.flood && s.passes(n, e.To, centre) {
				s.seen[e.To] = s.flood
				s.queue = append(s.queue, e.To)
			}
		}
	}
	return exit, s.queue
}

// passes reports whether an edge can be driven while a vehicle stands at a point.
func (s *survey) passes(from, to int32, standing geom.Vec) bool {
	nearest := geom.Nearest(standing, s.roadmap.At(from), s.roadmap.At(to))
	return nearest.Dist(standing) >= s.width && s.roadmap.Admits(to, s.stranger) && !s.rides(from, to)
}

// rides reports whether an edge is a ride. Each level is surveyed by itself, as a lift is a resource of its own.
func (s *survey) rides(from, to int32) bool {
	return s.roadmap.LevelAt(s.roadmap.At(from)) != s.roadmap.LevelAt(s.roadmap.At(to))
}

// stretchAround collects the narrow nodes that are joined to n.
func (s *survey) stretchAround(n int32, sides map[int32][]int32) stretch {
	// The node that is farthest from any other is one of the ends.
	nodes, _ := s.walk(n, sides)
	nodes, length := s.walk(nodes[len(nodes)-1], sides)
	found := stretch{nodes: nodes, middle: nodes[len(nodes)/2], ends: [2]int32{nodes[0], nodes[len(nodes)-1]}}

	// Each end has a side that faces the other end, and one that faces away.
	widest := -1.0
	for _, a := range sides[found.ends[0]] {
		for _, b := range sides[found.ends[1]] {
			if gap := s.distance(a, b); gap > widest {
				widest = gap
				found.sides = [2]int32{a, b}
			}
		}
	}
	found.length = s.distance(found.sides[0], found.ends[0]) + length + s.distance(found.ends[1], found.sides[1])
	return found
}

// walk returns the narrow nodes that are joined to start, the nearest first, and
// the metres to the last of them.
func (s *survey) walk(start int32, narrow map[int32][]int32) (nodes []int32, length float64) {
	metres := map[int32]float64{}
	open := &frontier{{node: start}}
	for open.Len() > 0 {
		next := heap.Pop(open).(reached)
		if _, done := metres[next.node]; done {
			continue
		}
		metres[next.node] = next.metres
		nodes = append(nodes, next.node)
		length = next.metres
		for _, n := range s.joinedTo(next.node, narrow) {
			if _, done := metres[n]; !done {
				further := next.metres + s.distance(next.node, n)
				heap.Push(open, reached{n, further, further})
			}
		}
	}
	return nodes, length
}

// joinedTo returns the narrow nodes that an edge from n leads to, and those that
// overlap n: a gap that only just fits has several bent edges side by side.
func (s *survey) joinedTo(n int32, narrow map[int32][]int32) (joined []int32) {
	for _, e := range s.roadmap.Edges(n) {
		if narrow[e.To] != nil {
			joined = append(joined, e.To)
		}
	}
	for cell := range cellsAround(s.roadmap.At(n), s.width, s.width) {
		for _, other := range s.narrowIn[cell] {
			if s.distance(n, other) < s.width {
				joined = append(joined, other)
			}
		}
	}
	return joined
}

// pocket returns the nodes behind one end of a stretch, if they are so few that it is a dead end.
func (s *survey) pocket(w *stretch, end int) (nodes []int32, deadEnd bool) {
	s.flood++
	_, nodes = s.spread(w.sides[end], s.roadmap.At(w.ends[end]), math.Inf(1), pocketNodes)
	return nodes, len(nodes) <= pocketNodes
}

// detour returns by how many metres the way round a stretch is longer than the way through it.
func (s *survey) detour(w *stretch) float64 {
	standing, goal := s.roadmap.At(w.middle), w.sides[1]
	s.flood++
	open := &frontier{{node: w.sides[0]}}
	for expanded := 0; open.Len() > 0 && expanded < detourNodes; {
		next := heap.Pop(open).(reached)
		if next.node == goal {
			return max(next.metres-w.length, s.width)
		}
		if s.seen[next.node] == s.flood {
			continue
		}
		s.seen[next.node] = s.flood
		expanded++
		for _, e := range s.roadmap.Edges(next.node) {
			if s.seen[e.To] != s.flood && s.passes(next.node, e.To, standing) {
				further := next.metres + s.distance(next.node, e.To)
				heap.Push(open, reached{e.To, further, further + s.distance(e.To, goal)})
			}
		}
	}
	return math.Inf(1)
}

func (s *survey) distance(a, b int32) float64 { return s.roadmap.At(a).Dist(s.roadmap.At(b)) }

// reached is a node that a search has got to.
type reached struct {
	node         int32
	metres, rank float64
}

// frontier is a heap of nodes, with the least rank first.
type frontier []reached

func (f frontier) Len() int           { return len(f) }
func (f frontier) Less(i, j int) bool { return f[i].rank < f[j].rank }
func (f frontier) Swap(i, j int)      { f[i], f[j] = f[j], f[i] }
func (f *frontier) Push(x any)        { *f = append(*f, x.(reached)) }

func (f *frontier) Pop() any {
	last := (*f)[len(*f)-1]
	*f = (*f)[:len(*f)-1]
	return last
}
