package api

import (
	"net/http"

	"github.com/takt-fleet/takt/launch/internal/operator"
	"github.com/takt-fleet/takt/launch/internal/store/history"
	"github.com/takt-fleet/takt/messages"
)

// route is one row of the table of routes.
type route struct {
	method, path string
	summary      string
	parameters   []parameter
	// body and answer are zero values of the types that the description is made from.
	body, answer any
	media        string // of an answer that is not JSON
	creates      bool   // it answers 201 the first time
	large        bool   // its body may be of maxLargeBody
	restricted   bool   // only operators may use it, although it changes nothing

	run func(*server, *call) (any, error)
}

func (r *route) needsOperator() bool { return r.restricted || r.method == http.MethodPost }

func routes() []route {
	const get, post = http.MethodGet, http.MethodPost
	return []route{
		{
			method: post, path: "tasks", body: Order{}, answer: Task{}, creates: true, run: (*server).addTask,
			summary: "Add a task. The answer is 201 once it is stored, 200 if it was there already, and 409 if another task has its id.",
		},
		{
			method: post, path: "task-lists", body: OrderList{}, answer: messages.Answer{}, creates: true, large: true, run: (*server).addTasks,
			summary: "Add several tasks: all of them, or none. The answer is 200 if all were there already.",
		},
		{
			method: get, path: "tasks", parameters: taskParameters, answer: TaskPage{}, run: (*server).listTasks,
			summary: "List tasks, history included, in the order of their latest events.",
		},
		{method: get, path: "tasks/{id}", answer: Task{}, run: (*server).getTask, summary: "Show one task."},
		act("tasks/{id}/cancel", "Cancel a task.", cancelTask),
		act("tasks/{id}/retry", "Have a failed or cancelled task done again.", aboutTask(messages.RetryTask)),
		act("tasks/{id}/confirm", "Confirm the stop at which a task waits for that.", aboutTask(messages.ConfirmStop)),
		act("tasks/{id}/change", "Change a task's priority or due time.", changeTask),

		{method: get, path: "status", answer: operator.Status{}, run: (*server).status, summary: "Show all that takt status --json does."},
		{method: get, path: "vehicles", answer: VehicleList{}, run: (*server).vehicles, summary: "List the vehicles, and what each is doing."},
		{method: get, path: "places", answer: PlaceList{}, run: (*server).places, summary: "List the site's places."},
		{method: get, path: "areas", answer: AreaList{}, run: (*server).areas, summary: "List the closed areas."},
		{method: get, path: "devices", answer: DeviceList{}, run: (*server).devices, summary: "List the doors and lifts, and the state of each."},
		{method: get, path: "alarms", answer: AlarmList{}, run: (*server).alarms, summary: "List the alarms that hold now."},

		act("pause", "Pause the whole fleet. This is not an emergency stop.", aboutVehicle(messages.Pause)),
		act("resume", "End a pause of the whole fleet; with no such pause, resume every vehicle.", aboutVehicle(messages.Resume)),
		act("vehicles/{id}/pause", "Pause one vehicle.", aboutVehicle(messages.Pause)),
		act("vehicles/{id}/resume", "Resume one vehicle.", aboutVehicle(messages.Resume)),
		act("vehicles/{id}/park", "Send a vehicle to its bay or a parking place, and out of service.", aboutVehicle(messages.Park)),
		act("vehicles/{id}/charge", "Send a vehicle to a charger, until its battery is full.", aboutVehicle(messages.SendToCharge)),
		act("vehicles/{id}/remove", "Declare that a vehicle is off the floor. Others will drive through where it stood.", aboutVehicle(messages.RemoveDead)),
		act("vehicles/{id}/restore", "Put a parked or removed vehicle back in service.", aboutVehicle(messages.RestoreToUse)),
		act("vehicles/{id}/load", "Say whether a vehicle is empty or loaded.", declareLoad),
		act("areas", "Close an area: a box, a circle or a polygon.", closeArea),
		act("areas/{id}/reopen", "Reopen a closed area.", reopenArea),
		act("devices/{id}/disable", "Take a door or a lift out of service.", aboutDevice(messages.DisableDevice)),
		act("devices/{id}/enable", "Put a door or a lift back in service.", aboutDevice(messages.EnableDevice)),
		large(act("site", "Change the site and the fleet to a scenario: all of it, or none.", applySite)),

		{
			method: get, path: "history", parameters: eventParameters, answer: EventPage{}, run: (*server).listEvents,
			summary: "List past events of tasks, alarms, operators' acts, the edge and charging.",
		},
		{
			method: get, path: "report", parameters: reportParameters, answer: history.Report{}, run: (*server).report,
			summary: "Sum up the tasks that ended in a period, and the alarms that were raised in it.",
		},
		{
			method: get, path: "events", parameters: streamParameters, media: "text/event-stream", run: (*server).stream,
			summary: "Follow the events as they happen. Each has an Event as its data. The header Last-Event-ID resumes a stream.",
		},
		{
			method: get, path: "backup", media: "application/x-tar", restricted: true, run: (*server).backup,
			summary: "Fetch a copy of the edge's data folder.",
		},
		{
			method: get, path: "openapi.json", answer: object{}, summary: "Show this description.",
			run: func(*server, *call) (any, error) { return describe(routes()), nil },
		},
	}
}

func large(r route) route {
	r.large = true
	return r
}
