package edge

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

// Go lets the heap grow to twice what is in use. A large one is mostly travel times and
// plans, which last, and which cost the collector little to go through. So it gets less room.
const (
	largeHeap   = 300e6 // bytes in use
	largeGrowth = 60    // percent
)

// watchHeap has the whole process collect its garbage sooner once the heap is large, unless the user has set GOGC.
var watchHeap = sync.OnceFunc(func() {
	if os.Getenv("GOGC") == "" {
		checkHeap(struct{}{})
	}
})

// checkHeap calls itself after the next collection, until the heap is large.
func checkHeap(struct{}) {
	inUse := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	if metrics.Read(inUse); inUse[0].Value.Uint64() > largeHeap {
		debug.SetGCPercent(largeGrowth)
		return
	}
	garbage := new(*int) // with a pointer in it, so that it is not allocated together with others
	runtime.AddCleanup(garbage, checkHeap, struct{}{})
}
