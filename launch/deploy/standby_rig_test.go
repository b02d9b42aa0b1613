//go:build integration && unix

package deploy

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/launch/internal/operator"
	"github.com/takt-fleet/takt/launch/internal/testkit/etcdtest"
	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
	"github.com/takt-fleet/takt/messages"
)

// standbyFleet is the corridor with two edges on etcd.
type standbyFleet struct {
	*fleettest.Fleet
	t     *testing.T
	etcd  *etcdtest.Cluster
	edges []*standbyEdge
}

type standbyEdge struct {
	*fleettest.Process
	name, port string
	flags      []string
}

// newStandbyFleet starts etcd and a broker, but no edge and no vehicle.
func newStandbyFleet(t *testing.T, members int, speed float64) *standbyFleet {
	address := fleettest.Address(t)
	startBroker(t, address)
	f := &standbyFleet{t: t, etcd: etcdtest.Start(t, etcdtest.Config{Members: members})}
	f.Fleet = fleettest.New(t, fleettest.Config{Scenario: "testdata/corridor.yaml", Speed: speed, Brokers: []string{"tcp://" + address}})
	// One keeps its copy of the history, and the other makes it anew at each start.
	f.edges = []*standbyEdge{
		{name: "north", port: fleettest.Address(t), flags: []string{"--data", t.TempDir()}},
		{name: "south", port: fleettest.Address(t)},
	}
	return f
}

func (f *standbyFleet) start(e *standbyEdge) {
	e.Process = f.Node("edge", slices.Concat([]string{f.Scenario, "--store", f.etcd.Address(), "--edge-name", e.name, "--http", e.port}, e.flags)...)
}

// get asks an edge's port, and follows no redirect. The status is 0 if there is no answer.
func (e *standbyEdge) get(path string) (status int, body string, header http.Header) {
	client := http.Client{
		Transport: &http.Transport{DisableKeepAlives: true}, Timeout: 10 * time.Second,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	answer, err := client.Get("http://" + e.port + path)
	if err != nil {
		return 0, err.Error(), nil
	}
	defer answer.Body.Close()
	text, _ := io.ReadAll(answer.Body)
	return answer.StatusCode, string(text), answer.Header
}

func (e *standbyEdge) leads() bool {
	status, _, _ := e.get("/healthz/leader")
	return status == http.StatusOK
}

// settled waits until one edge leads and the other points to it.
func (f *standbyFleet) settled() (leader, standby *standbyEdge) {
	f.t.Helper()
	fleettest.Await(f.t, "one edge leads and the other stands by", func() bool {
		time.Sleep(50 * time.Millisecond) // each look costs the edges two connections
		if leader, standby = f.edges[0], f.edges[1]; !leader.leads() {
			leader, standby = standby, leader
		}
		_, _, header := standby.get("/api/v1/tasks?state=open")
		return header.Get("Location") == "http://"+leader.port+"/api/v1/tasks?state=open" && leader.leads()
	})
	return leader, standby
}

// order sends the next order until it is answered, and then says when that was. Every fourth is carried through the lane.
func (f *standbyFleet) order() (id string, acknowledged <-chan time.Time) {
	n := len(f.Site.Tasks)
	next := task.Task{ID: fmt.Sprint("order-", n), At: geom.Vec{X: 2.5 + 6*float64(n%2), Y: 1 + float64(n/2%4)}, Work: 1}
	if n%4 == n/4%2 {
		next.To, next.Unload = &geom.Vec{X: 11 - next.At.X, Y: 4}, 1
	}
	f.Site.Tasks = append(f.Site.Tasks, next)
	bus, err := broker.NewRemote(broker.RemoteConfig{URLs: f.Brokers})
	must(f.t, err)
	conn, err := bus.Connect(next.ID)
	must(f.t, err)
	done := make(chan time.Time, 1)
	f.t.Cleanup(func() { <-done })
	go func() {
		defer close(done)
		defer conn.Close()
		client := operator.Client{Conn: conn, Fleet: f.Name, Timeout: 2 * time.Minute}
		request := &messages.Request{Action: messages.AddTasks, Tasks: []messages.Task{messages.TaskOf(&next)}}
		if answer, err := client.Ask(f.t.Context(), next.ID, request); err != nil || !answer.Accepted {
			f.t.Errorf("%s: %+v, %v", next.ID, answer, err)
		}
		done <- time.Now()
	}()
	return next.ID, done
}

func (f *standbyFleet) epoch() int64 {
	return fleettest.Latest[messages.Traffic](f.Fleet, messages.TrafficTopic, "").Epoch
}

// leasedSince reports whether every vehicle has accepted space from a coordinator after that of an epoch.
func (f *standbyFleet) leasedSince(epoch int64) bool {
	for _, v := range f.Site.Vehicles {
		region, state := fleettest.Latest[messages.Region](f.Fleet, messages.RegionTopic, v.ID), f.State(v.ID)
		if region.Epoch <= epoch || region.Halt || len(region.Pieces) == 0 || state.Region.Epoch != region.Epoch || state.Lease != region.Lease {
			return false
		}
	}
	return true
}

// status returns what takt status prints.
func (f *standbyFleet) status() string {
	p := fleettest.Takt(f.t, "status", "--broker", f.Brokers[0])
	p.Wait()
	return p.Output()
}

// checkHistory has an edge show that each task was done once.
func (f *standbyFleet) checkHistory(port string) {
	f.t.Helper()
	events := command(f.t, fleettest.Program(f.t, "launch/takt"), "history", "--http", port, "--kind", "task", "--csv")
	for _, ordered := range f.Site.Tasks {
		if n := strings.Count(events, ",done,"+ordered.ID+","); n != 1 {
			f.t.Errorf("the history has %s done %d times", ordered.ID, n)
		}
	}
}
