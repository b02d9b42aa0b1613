package api

import (
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/launch/internal/operator"
	"github.com/takt-fleet/takt/launch/internal/store/history"
	"github.com/takt-fleet/takt/messages"
)

// historyLag is how long a temporary history may take to hear of a task.
const historyLag = 2 * time.Second

// Order is a task as a client writes it, which is as in a scenario.
type Order messages.Task

// OrderList is the body that adds several tasks.
type OrderList struct {
	Tasks []Order `json:"tasks"`
}

func (s *server) addTask(c *call) (any, error) {
	if err := checkObject(c.body); err != nil {
		return nil, err
	}
	orders, err := readOrders(slices.Concat([]byte(`{"tasks":[`), c.body, []byte(`]}`)), "tasks.")
	if err == nil {
		err = s.add(c, orders)
	}
	if err != nil {
		return nil, err
	}
	past, err := s.awaitTask(c, orders[0].ID)
	if err != nil {
		return nil, err
	}
	c.writer.Header().Set("Location", Root+"tasks/"+url.PathEscape(orders[0].ID))
	if past == nil { // it is stored, and this process has yet to hear of it
		now := s.history().Now()
		past = &history.Task{Status: messages.TaskState{Task: orders[0], State: messages.TaskPending}, CreatedAt: now, UpdatedAt: now}
	}
	return taskOf(past), nil
}

func (s *server) addTasks(c *call) (any, error) {
	if err := decodeBody(c.body, new(struct{ Tasks []any })); err != nil {
		return nil, err
	}
	orders, err := readOrders(c.body, "")
	if err != nil {
		return nil, err
	}
	return messages.Answer{Accepted: true}, s.add(c, orders)
}

// readOrders reads the tasks of a request in JSON. Keys are named without a prefix that the client has not written.
func readOrders(text []byte, prefix string) ([]messages.Task, error) {
	body, err := messages.Decode(messages.RequestTopic, text)
	if err != nil {
		return nil, fail(http.StatusBadRequest, "%v", err)
	}
	request := body.(*messages.Request)
	if len(request.Unknown) > 0 {
		for i, key := range request.Unknown {
			request.Unknown[i] = strings.TrimPrefix(key, prefix)
		}
		return nil, unknownKeys(request.Unknown, reflect.TypeFor[messages.Task](), reflect.TypeFor[messages.TaskStop]())
	}
	request.Action = messages.AddTasks
	if err := request.Check(); err != nil {
		return nil, fail(http.StatusUnprocessableEntity, "%v", err)
	}
	for i := range request.Tasks {
		if err := tasklist.CheckID(request.Tasks[i].ID); err != nil {
			return nil, fail(http.StatusUnprocessableEntity, "task.id: %v", err)
		}
	}
	return request.Tasks, nil
}

// add has orders stored, and sets the status to 201 unless they were stored already.
// A task's id is what makes it count once, so each try is a request of its own.
func (s *server) add(c *call, orders []messages.Task) error {
	// A temporary history may hold tasks that a restarted planner has lost, so there the planner is asked first.
	if !s.history().Temporary() {
		if known, err := s.recognise(orders); known || err != nil {
			return err
		}
	}
	answer, err := s.ask(c, operator.NewRequestID(), &messages.Request{Action: messages.AddTasks, Tasks: orders})
	if err != nil {
		return err
	}
	if answer.Accepted {
		c.status = http.StatusCreated
		return nil
	}
	if !strings.HasPrefix(answer.Reason, "there is a task ") {
		return fail(http.StatusUnprocessableEntity, "%s", answer.Reason)
	}
	// Another try may have overtaken this one.
	if _, err := s.awaitTask(c, orders[0].ID); err != nil {
		return err
	}
	if known, err := s.recognise(orders); known || err != nil {
		return err
	}
	return fail(http.StatusConflict, "%s", answer.Reason)
}

// recognise reports whether the history has all the orders. It fails if another task has the id of one.
func (s *server) recognise(orders []messages.Task) (all bool, err error) {
	all = true
	for i := range orders {
		switch past, err := s.history().Task(orders[i].ID); {
		case err != nil:
			return false, err
		case past == nil || past.Lost:
			all = false
		case !past.Is(&orders[i]):
			return false, fail(http.StatusConflict, "there is another task %q already, which is %s", orders[i].ID, past.Status.State)
		}
	}
	return all, nil
}

// awaitTask returns a task that the planner has just spoken of, or nil. The
// edge's history has it before the answer leaves; a temporary one, a moment later.
func (s *server) awaitTask(c *call, id string) (*history.Task, error) {
	for late := time.After(historyLag); ; {
		changed := s.history().Changed()
		if past, err := s.history().Task(id); past != nil || err != nil || !s.history().Temporary() {
			return past, err
		}
		select {
		case <-changed:
		case <-late:
			return nil, nil
		case <-c.Context().Done():
			return nil, nil
		}
	}
}
