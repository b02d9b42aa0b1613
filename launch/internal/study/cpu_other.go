//go:build !unix

package study

import "time"

// clockName says what T is measured in.
const clockName = "wall time"

var started = time.Now()

// cpuTime falls back to the wall clock: Windows counts CPU time in steps that
// are longer than most solves.
func cpuTime() time.Duration { return time.Since(started) }
