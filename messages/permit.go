package messages

import (
	"fmt"
	"strconv"
	"strings"
)

// Permit is what a permit's text says. A drive hands that text back in the id of
// its work, so a planner that has lost its store still learns which stop was made.
type Permit struct {
	Issued Order
	// Stop counts from 0, among the task's Stops. Stops is 0 for a permit that covers
	// a whole task, as every permit does that goes to a controller without FeatureStops.
	Stop, Stops int
}

// String returns the permit's text, which has only digits and dots.
func (p Permit) String() string {
	text := fmt.Sprintf("%d.%d", p.Issued.Epoch, p.Issued.Seq)
	if p.Stops == 0 {
		return text
	}
	return fmt.Sprintf("%s.%d.%d", text, p.Stop+1, p.Stops)
}

// ParsePermit is the inverse of String. For any other text it returns the zero Permit.
func ParsePermit(text string) Permit {
	var numbers [4]int64
	count := 0
	for part := range strings.SplitSeq(text, ".") {
		n, err := strconv.ParseInt(part, 10, 64)
		if err != nil || count == len(numbers) {
			return Permit{}
		}
		numbers[count] = n
		count++
	}
	issued, stop, stops := Order{numbers[0], numbers[1]}, numbers[2], numbers[3]
	switch {
	case count == 2:
		return Permit{Issued: issued}
	case 1 <= stop && stop <= stops:
		return Permit{Issued: issued, Stop: int(stop - 1), Stops: int(stops)}
	}
	return Permit{}
}
