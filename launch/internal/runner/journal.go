package runner

import (
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/messages"
)

// The log's rate is bounded, in seconds of the node's clock.
const (
	dropsPause     = 10
	notesPerSecond = 10
	notesAtOnce    = 200
)

// journal logs a node's notes, and sums up the messages that it dropped.
type journal struct {
	log  *slog.Logger
	node string

	drops   map[string]int
	example string // what was wrong with the latest that the host dropped
	quiet   float64
	spent   float64 // the time up to which notes have used their allowance
	skipped int
}

func (j *journal) write(now float64, out *messages.Output) {
	if j.log == nil {
		return
	}
	for _, note := range out.Notes {
		if j.spent = max(j.spent, now-notesAtOnce/notesPerSecond); j.spent > now {
			j.skipped++
			continue
		}
		j.spent += 1.0 / notesPerSecond
		if j.skipped > 0 {
			note, j.skipped = fmt.Sprintf("%s (%d earlier lines were left out)", note, j.skipped), 0
		}
		j.log.Info(note, "node", j.node)
	}
	for _, reason := range out.Dropped {
		if j.drops == nil {
			j.drops = map[string]int{}
		}
		j.drops[reason]++
	}
	if len(j.drops) == 0 || now < j.quiet {
		return
	}
	var counts []string
	for _, reason := range slices.Sorted(maps.Keys(j.drops)) {
		counts = append(counts, fmt.Sprintf("%d %s", j.drops[reason], reason))
	}
	if text := "dropped messages: " + strings.Join(counts, ", "); j.example == "" {
		j.log.Info(text, "node", j.node)
	} else {
		j.log.Warn(text, "node", j.node, "latest", j.example)
	}
	j.drops, j.example, j.quiet = nil, "", now+dropsPause
}
