//go:build unix

package study

import (
	"syscall"
	"time"
)

// clockName says what T is measured in.
const clockName = "CPU time"

// cpuTime returns what the process has used on all cores. Unlike the wall
// clock, that hardly depends on what else the machine is doing.
func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only for bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
