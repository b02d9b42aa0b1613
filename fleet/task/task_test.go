package task_test

import (
	"fmt"

	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

func ExampleTask_WorkFor() {
	weld := task.Task{ID: "weld", By: []task.Work{{Vehicle: "cart-2", Seconds: 40}, {Vehicle: "cart", Seconds: 25}}}
	for _, v := range []vehicle.Spec{{ID: "cart-1", Group: "cart"}, {ID: "cart-2", Group: "cart"}, {ID: "gantry"}} {
		seconds, allowed := weld.WorkFor(&v)
		fmt.Println(v.ID, seconds, allowed)
	}
	// Output:
	// cart-1 25 true
	// cart-2 40 true
	// gantry 0 false
}
