package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/takt-fleet/takt/launch/internal/store/etcd"
	"github.com/takt-fleet/takt/messages"
)

const (
	announcerName = "edge"
	// lonePatience is how long a leader may be without a standby before that is an alarm. A restart takes less.
	lonePatience = 30 * time.Second
	// failurePause is the least time between two lines of the log about one spell without etcd.
	failurePause = 10 * time.Second
)

// role is where an edge stands in the election. It may be used from several goroutines.
type role struct {
	self etcd.Edge
	log  *slog.Logger

	mu        sync.Mutex
	candidate *etcd.Candidate // nil before the first
	service   *service        // these two are nil unless that candidate has begun to lead
	api       http.Handler
	failure   error     // why the last try to use etcd has failed, unless it has been used since
	logged    time.Time // when that was last said
	follows   string    // the leader that was last logged
	notAlone  time.Time // when it began to lead, or last had a standby
	heard     time.Time // when an edge's word last came through the broker; at first, the start
}

var errDeaf = errors.New("it hears nothing through the broker")

// deaf reports whether the edge seems cut off from the broker, and so could not serve the fleet.
func (r *role) deaf() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return time.Since(r.heard) > nodeSilence
}

func (r *role) hear() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.heard = time.Now()
}

// listensAt must be called before the edge joins the election.
func (r *role) listensAt(url string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.self.URL = url
}

func (r *role) standBy(candidate *etcd.Candidate) {
	r.mu.Lock()
	defer r.mu.Unlock()
	leader := candidate.Edges()[0].Name
	if isNews := candidate != r.candidate || leader != r.follows; isNews && !candidate.Leads() {
		r.log.Info("this edge stands by", "edge", r.self.Name, "leader", leader)
	}
	r.candidate, r.service, r.api, r.failure, r.follows = candidate, nil, nil, nil, leader
}

func (r *role) lead(candidate *etcd.Candidate, service *service, api http.Handler) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.log.Info("this edge leads from now on", "edge", r.self.Name)
	r.candidate, r.service, r.api, r.failure, r.notAlone = candidate, service, api, nil, time.Now()
}

func (r *role) fail(err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case r.service != nil:
		r.log.Warn("this edge leads no more", "edge", r.self.Name, "reason", err)
	case r.failure == nil || time.Since(r.logged) > failurePause:
		r.logged = time.Now()
		r.log.Warn("this edge cannot lead, and keeps trying", "edge", r.self.Name, "reason", err)
	}
	r.service, r.api, r.failure = nil, nil, err
}

// standing is a role at one moment.
type standing struct {
	name    string      // such as messages.EdgeLeading
	edges   []etcd.Edge // the leader first; none if it is unable
	failure error       // why it is unable

	// These are set only if it leads.
	term    context.Context
	service *service
	api     http.Handler
}

var errStarting = errors.New("it has not joined the election yet")

func (r *role) now() standing {
	r.mu.Lock()
	defer r.mu.Unlock()
	k := r.candidate
	switch {
	case r.failure != nil:
		return standing{name: messages.EdgeUnable, failure: r.failure}
	case k == nil:
		return standing{name: messages.EdgeUnable, failure: errStarting}
	case r.service != nil && k.Held() == nil:
		return standing{name: messages.EdgeLeading, edges: k.Edges(), term: k.Context(), service: r.service, api: r.api}
	case k.Context().Err() != nil:
		return standing{name: messages.EdgeUnable, failure: context.Cause(k.Context())}
	}
	return standing{name: messages.EdgeStandby, edges: k.Edges()}
}

func (r *role) name() string { return r.now().name }

// message returns what the edge tells the fleet's operators of itself.
func (r *role) message() *messages.Edge {
	const longest = 900 // bytes of a reason
	s := r.now()
	m := &messages.Edge{Role: s.name, URL: r.self.URL}
	if s.failure != nil && s.failure != errStarting {
		reason := s.failure.Error()
		m.Alarm = fmt.Sprintf("the edge %s cannot lead: %s", r.self.Name, strings.ToValidUTF8(reason[:min(len(reason), longest)], "?"))
	}
	if s.name != messages.EdgeLeading {
		return m
	}
	for _, other := range s.edges[1:] {
		m.Standbys = append(m.Standbys, other.Name)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(m.Standbys) > 0 {
		r.notAlone = time.Now()
	}
	if time.Since(r.notAlone) > lonePatience {
		m.Alarm = fmt.Sprintf("no edge stands by, so the fleet stops if %s does", r.self.Name)
	}
	return m
}

// announcer is the node that speaks for an edge which does not lead. It also
// listens to all edges, its own included, which shows whether the broker is there.
type announcer struct {
	role *role
	due  time.Time // by the wall clock, as is all of the election
}

// Subscriptions implements [messages.Node].
func (*announcer) Subscriptions() []messages.Subscription {
	return []messages.Subscription{{Topic: messages.EdgeTopic}}
}

// Step implements [messages.Node].
func (a *announcer) Step(_ float64, inbox []messages.Envelope, out *messages.Output) {
	if len(inbox) > 0 {
		a.role.hear()
	}
	if time.Now().Before(a.due) {
		return
	}
	a.due = time.Now().Add(time.Second)
	if m := a.role.message(); m.Role != messages.EdgeLeading {
		out.Send(messages.EdgeTopic, a.role.self.Name, m)
	}
}

// announcingPlanner speaks for the leader, just before the planner's own accounts.
// So whoever has heard the planner also knows on which edge it runs.
type announcingPlanner struct {
	messages.Node
	role *role
}

// Step implements [messages.Node].
func (p announcingPlanner) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	p.Node.Step(now, inbox, out)
	isAccount := func(e messages.Envelope) bool { return e.Topic == messages.FloorTopic || e.Topic == messages.JobTopic }
	if i := slices.IndexFunc(out.Messages, isAccount); i >= 0 {
		out.Messages = slices.Insert(out.Messages, i, messages.Envelope{Topic: messages.EdgeTopic, ID: p.role.self.Name, Body: p.role.message()})
	}
}
