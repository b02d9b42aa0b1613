package operator

import (
	"context"
	"crypto/rand"
	"fmt"
	"time"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/messages"
)

// resend is the time between copies of a request.
const resend = 500 * time.Millisecond

// Client talks to one fleet.
type Client struct {
	Conn    broker.Conn
	Fleet   string
	Timeout time.Duration // how long to wait for the planner
}

// NewRequestID returns an id that no other request has.
func NewRequestID() string { return rand.Text() }

// Ask sends a request until the planner answers. Requests with one id count
// once, so after an error it is safe to ask again with the same.
func (c *Client) Ask(ctx context.Context, id string, request *messages.Request) (*messages.Answer, error) {
	answers, err := await[*messages.Answer](c, messages.AnswerTopic, id)
	if err != nil {
		return nil, err
	}
	topic := messages.RequestTopic
	message := broker.Message{Topic: topic.Path(c.Fleet, id), Payload: messages.Encode(request), QoS: topic.QoS}
	if _, err := messages.Decode(topic, message.Payload); err != nil {
		return nil, fmt.Errorf("the request is too large; send it in parts: %w", err)
	}
	deadline := time.After(c.Timeout)
	for {
		if err := c.Conn.Publish(message); err != nil {
			return nil, err
		}
		select {
		case answer := <-answers:
			return answer, nil
		case <-time.After(resend):
		case <-deadline:
			return nil, fmt.Errorf("no planner of fleet %q answered within %v; is one running, and may this user send requests?", c.Fleet, c.Timeout)
		case <-ctx.Done():
			return nil, fmt.Errorf("stopped before the planner answered: %w", ctx.Err())
		}
	}
}

// Site returns the fleet's floor and vehicles, or nil if no coordinator has published them.
func (c *Client) Site(ctx context.Context) *messages.Site {
	return first[*messages.Site](ctx, c, messages.SiteTopic, "")
}

// HasTask reports whether the planner knows a task, open or ended.
func (c *Client) HasTask(ctx context.Context, id string) bool {
	return first[*messages.TaskState](ctx, c, messages.TaskTopic, id) != nil
}

// PlannerLacks reports whether the planner is heard, and is one without some features.
func (c *Client) PlannerLacks(ctx context.Context, features messages.Features) bool {
	floor := first[*messages.Floor](ctx, c, messages.FloorTopic, "")
	return floor != nil && !floor.Features.Has(features)
}

// first returns the first message of a topic, or nil if none comes as soon as it should.
func first[M messages.Payload](ctx context.Context, c *Client, topic *messages.Topic, id string) (message M) {
	coming, err := await[M](c, topic, id)
	if err != nil {
		return message
	}
	select {
	case message = <-coming:
	case <-time.After(min(listenFor, c.Timeout)):
	case <-ctx.Done():
	}
	return message
}

// await returns a channel for the first sound message of a topic.
func await[M messages.Payload](c *Client, topic *messages.Topic, id string) (<-chan M, error) {
	first := make(chan M, 1)
	return first, c.listen(topic, id, func(_ string, body messages.Payload, _ bool) {
		select {
		case first <- body.(M):
		default:
		}
	})
}

// listen passes on the sound messages of a topic, for one id or for all.
func (c *Client) listen(topic *messages.Topic, id string, handle func(id string, body messages.Payload, retained bool)) error {
	return c.Conn.Subscribe(topic.Filter(c.Fleet, id), topic.QoS, func(m broker.Message) {
		_, _, id, ours := messages.Parse(m.Topic)
		if body, err := messages.Decode(topic, m.Payload); ours && err == nil {
			handle(id, body, m.Retain)
		}
	})
}
