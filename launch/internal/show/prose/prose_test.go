package prose

import "fmt"

func Example() {
	fmt.Println(Count(1, "task"), "for", Count(2, "vehicle")+":", Plain("café"), Plain("\x1b[2J"))
	// Output: 1 task for 2 vehicles: café "\x1b[2J"
}
