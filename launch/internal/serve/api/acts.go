package api

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/operator"
	"github.com/takt-fleet/takt/launch/internal/serve/web"
	"github.com/takt-fleet/takt/messages"
)

const (
	answerTimeout = 10 * time.Second
	// keyHeader names an act, so that it counts once however often it is sent.
	keyHeader = "Idempotency-Key"
	maxKey    = 128 // bytes
)

// Empty is the body of an act that its path says all about.
type Empty struct{}

// Cancellation is the body that cancels a task.
type Cancellation struct {
	WithLoad bool `json:"with_load,omitempty"`
}

// Change is the body that changes a task.
type Change struct {
	Priority *int64           `json:"priority,omitempty"`
	Due      *messages.Moment `json:"due,omitempty"`
	NoDue    bool             `json:"no_due,omitempty"`
}

// Load is the body that says what a vehicle has on board.
type Load struct {
	Load string `json:"load"`
}

// act returns the route of an operator's act. toRequest is given the id in the path, if that has one.
func act[Body any](path, summary string, toRequest func(id string, body *Body) messages.Request) route {
	var zero Body
	run := func(s *server, c *call) (any, error) {
		body := new(Body)
		if err := decodeBody(c.body, body); err != nil {
			return nil, err
		}
		return s.carryOut(c, new(toRequest(c.PathValue("id"), body)))
	}
	return route{method: http.MethodPost, path: path, summary: summary, body: zero, answer: messages.Answer{}, run: run}
}

func aboutTask(action string) func(string, *Empty) messages.Request {
	return func(id string, _ *Empty) messages.Request { return messages.Request{Action: action, Task: id} }
}

func aboutVehicle(action string) func(string, *Empty) messages.Request {
	return func(id string, _ *Empty) messages.Request { return messages.Request{Action: action, Vehicle: id} }
}

func cancelTask(id string, body *Cancellation) messages.Request {
	return messages.Request{Action: messages.CancelTask, Task: id, WithLoad: body.WithLoad}
}

func changeTask(id string, body *Change) messages.Request {
	return messages.Request{Action: messages.ChangeTask, Task: id, Priority: body.Priority, Due: body.Due, NoDue: body.NoDue}
}

func declareLoad(id string, body *Load) messages.Request {
	return messages.Request{Action: messages.DeclareLoad, Vehicle: id, Load: body.Load}
}

func closeArea(_ string, area *messages.Area) messages.Request {
	return messages.Request{Action: messages.CloseArea, Area: area}
}

func reopenArea(id string, _ *Empty) messages.Request {
	return messages.Request{Action: messages.ReopenArea, Area: &messages.Area{ID: id}}
}

func applySite(_ string, site *messages.SiteChange) messages.Request {
	return messages.Request{Action: messages.ApplySite, Site: site}
}

// decodeBody reads a JSON object, and refuses keys that it does not know. No body counts as {}.
func decodeBody(body []byte, into any) error {
	if len(bytes.TrimSpace(body)) == 0 {
		return nil
	}
	if err := checkObject(body); err != nil {
		return err
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(into)
	if wrong, isOfType := errors.AsType[*json.UnmarshalTypeError](err); isOfType {
		return fail(http.StatusUnprocessableEntity, "%s must be %s, and cannot be a JSON %s", wrong.Field, kindOf(wrong.Type), wrong.Value)
	}
	if key, isUnknown := strings.CutPrefix(fmt.Sprint(err), "json: unknown field "); isUnknown {
		return unknownKeys([]string{strings.Trim(key, `"`)}, reflect.TypeOf(into))
	}
	if err != nil {
		return fail(http.StatusUnprocessableEntity, "%.300s", strings.TrimPrefix(err.Error(), "json: "))
	}
	return nil
}

func checkObject(body []byte) error {
	if !utf8.Valid(body) { // encoding/json would silently replace such bytes
		return fail(http.StatusBadRequest, "the body is not UTF-8")
	}
	if !json.Valid(body) {
		_, err := messages.FromJSON(body) // which says where and why
		return fail(http.StatusBadRequest, "%v", err)
	}
	if !messages.IsJSON(body) {
		return fail(http.StatusBadRequest, "the body must be a JSON object")
	}
	return nil
}

// carryOut has the planner carry out an act, and turns a refusal into an error.
func (s *server) carryOut(c *call, request *messages.Request) (any, error) {
	if err := request.Check(); err != nil {
		return nil, fail(http.StatusUnprocessableEntity, "%v", err)
	}
	key := c.Header.Get(keyHeader)
	if len(key) > maxKey {
		return nil, fail(http.StatusBadRequest, "the %s is longer than %d bytes", keyHeader, maxKey)
	}
	answer, err := s.ask(c, cmp.Or(key, operator.NewRequestID()), request)
	if err != nil || answer.Accepted {
		return answer, err
	}
	isUnknown := strings.HasPrefix(answer.Reason, "there is no ") && c.PathValue("id") != ""
	if !isUnknown {
		return nil, fail(http.StatusConflict, "%s", answer.Reason)
	}
	if past, _ := s.history().Task(request.Task); past != nil && past.Ended() {
		return nil, fail(http.StatusConflict, "task %q is %s, and the planner no longer holds it", request.Task, past.Status.State)
	}
	return nil, fail(http.StatusNotFound, "%s", answer.Reason)
}

// ask uses a connection for each request, which takes the answer's subscription with it.
func (s *server) ask(c *call, id string, request *messages.Request) (*messages.Answer, error) {
	if size := len(messages.Encode(request)); size > maxLargeBody-maxBody { // the topic and the packet need room too
		return nil, fail(http.StatusRequestEntityTooLarge, "the request is too large for one message; send it in parts")
	}
	conn, err := s.Bus.Connect("api")
	if err != nil {
		return nil, fail(http.StatusServiceUnavailable, "%v", err)
	}
	defer conn.Close()
	s.Follower.recorder.SentBy(id, web.VisitorOf(c.Request).Name)
	client := operator.Client{Conn: conn, Fleet: s.Fleet, Timeout: answerTimeout}
	answer, err := client.Ask(c.Context(), id, request)
	if errors.Is(err, broker.ErrRefused) {
		return nil, fail(http.StatusForbidden, "the broker takes no requests from this process; its --user needs the role operator")
	}
	if err != nil {
		return nil, fail(http.StatusServiceUnavailable, "%v It may have been carried out all the same.", err)
	}
	return answer, nil
}
