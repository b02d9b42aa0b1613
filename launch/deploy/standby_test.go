//go:build integration && unix

package deploy

import (
	"flag"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/takt-fleet/takt/launch/internal/testkit/etcdtest"
	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
)

var (
	takeovers     = flag.Int("takeovers", 3, "how often the leading edge is killed or frozen")
	takeoverLimit = flag.Duration("takeover-limit", 0, "fail if a takeover takes longer than this; by default its time is only logged")
)

// The fleet runs in real time, since the time of a takeover is measured. That
// lasts until a new order is acknowledged, and every vehicle has a new lease.
func TestStandbysTakeOverFromKilledAndFrozenLeaders(t *testing.T) {
	const mostOpen = 4 // orders, so that the job ends soon after the last round
	f, random := newStandbyFleet(t, 3, 1), rand.New(rand.NewPCG(1, 2))
	f.Vehicles()
	for _, e := range f.edges {
		f.start(e)
	}
	var took []time.Duration
	for round := range *takeovers {
		fleettest.Await(t, "the fleet has caught up", func() bool { return f.Job().Counts.Done >= int64(len(f.Site.Tasks)-mostOpen) })
		leader, standby := f.settled()
		_, acknowledged := f.order()
		if isInDoubt := round%4 >= 2; !isInDoubt {
			<-acknowledged // and never sent again
			lookFrom := f.State("west").Time + 2*random.Float64()
			fleettest.Await(t, "a vehicle drives or works", func() bool {
				west, east := f.State("west"), f.State("east")
				isBusy := west.Work.Running() || east.Work.Running() || west.Velocity.Geom().Len()+east.Velocity.Geom().Len() > 0.3
				return west.Time > lookFrom && isBusy || f.Job().Counts.Done == int64(len(f.Site.Tasks))
			})
		}

		freezes, wholeBox, member := round%2 == 1, round%5 == 2, round/5%3
		epoch, began := f.epoch(), time.Now()
		if freezes {
			leader.Signal(syscall.SIGSTOP)
		} else {
			leader.Kill()
		}
		if wholeBox {
			f.etcd.Processes[member].Kill()
		}
		later, acknowledged := f.order()
		<-acknowledged
		fleettest.Await(t, "every vehicle has a lease of the new leader", func() bool { return f.leasedSince(epoch) })
		took = append(took, time.Since(began).Round(10*time.Millisecond))
		t.Logf("round %d: %s took over in %v (frozen: %v, with a member of etcd: %v)", round, standby.name, took[round], freezes, wholeBox)

		if wholeBox {
			f.etcd.Restart(member)
			f.etcd.Processes[member].Says("ready to serve client requests")
		}
		if !freezes {
			f.start(leader)
			continue
		}
		// The woken edge finds the later order in its socket, and vehicles that ask for space.
		before := len(leader.Output())
		leader.Signal(syscall.SIGCONT)
		fleettest.Await(t, "the woken edge stands by", func() bool { return strings.Contains(leader.Output()[before:], "this edge stands by") })
		if said := leader.Output()[before:]; !strings.Contains(said, "leads no more") || strings.Contains(said, "task="+later+" ") || strings.Contains(said, "task="+later+"\n") {
			t.Errorf("the woken edge says:\n%s", said)
		}
	}
	f.Finish()
	leader, standby := f.settled()
	f.checkHistory(leader.port)
	leader.Stop()
	fleettest.Await(t, "the last standby leads", standby.leads)
	f.checkHistory(standby.port)

	slices.Sort(took)
	longest := took[len(took)-1]
	t.Logf("%d takeovers: median %v, longest %v", len(took), took[len(took)/2], longest)
	if *takeoverLimit > 0 && longest > *takeoverLimit {
		t.Errorf("a takeover took %v", longest)
	}
}

func TestWithoutEtcdTheFleetStandsSaysWhyAndGoesOnLater(t *testing.T) {
	t.Parallel()
	f := newStandbyFleet(t, 1, 2)
	f.Vehicles()
	for _, e := range f.edges {
		f.start(e)
	}
	leader, standby := f.settled()
	fleettest.Await(t, "the status names both edges", func() bool {
		return strings.Contains(f.status(), "The edge "+leader.name+" leads. Standing by: "+standby.name+".")
	})
	if status, _, header := standby.get("/"); status != http.StatusTemporaryRedirect || header.Get("Location") != "http://"+leader.port+"/" {
		t.Errorf("the standby's dashboard answers %d, with %v", status, header)
	}
	_, acknowledged := f.order()
	<-acknowledged
	fleettest.Await(t, "a vehicle drives", func() bool { return f.State("west").Velocity.Geom().Len()+f.State("east").Velocity.Geom().Len() > 0.3 })

	f.etcd.Processes[0].Kill()
	_, acknowledged = f.order()
	for _, e := range f.edges {
		e.Says("cannot be reached")
		fleettest.Await(t, "the status says why", func() bool {
			return strings.Contains(f.status(), "ALARM the edge "+e.name+" cannot lead: etcd cannot be used")
		})
		for path, want := range map[string]string{"/api/v1/status": "etcd cannot be used", "/healthz": "cannot lead", "/healthz/leader": "does not lead"} {
			if status, body, _ := e.get(path); status != http.StatusServiceUnavailable || !strings.Contains(body, want) {
				t.Errorf("%s of %s answers %d: %s", path, e.name, status, body)
			}
		}
		if _, body, _ := e.get("/metrics"); !strings.Contains(body, `takt_edge_role{role="unable"} 1`) {
			t.Errorf("the metrics of %s do not show it", e.name)
		}
	}
	for _, v := range f.Site.Vehicles {
		fleettest.Await(t, v.ID+" has stood for 3 s", func() bool { return f.State(v.ID).Time > f.State(v.ID).Moved+3 })
	}
	if len(acknowledged) > 0 {
		t.Error("an order was acknowledged without etcd")
	}

	f.etcd.Restart(0)
	<-acknowledged
	f.Finish()
	leader, _ = f.settled()
	f.checkHistory(leader.port)
}

// relay passes connections on to an address, until it is cut.
func relay(t *testing.T, to string) (address string, cut func()) {
	listener, err := net.Listen("tcp", fleettest.Address(t))
	must(t, err)
	var mu sync.Mutex
	open := []io.Closer{listener}
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			far, err := net.Dial("tcp", to)
			if err != nil {
				near.Close()
				continue
			}
			mu.Lock()
			open = append(open, near, far)
			mu.Unlock()
			go io.Copy(near, far)
			go io.Copy(far, near)
		}
	}()
	cut = func() {
		mu.Lock()
		defer mu.Unlock()
		for _, c := range open {
			c.Close()
		}
	}
	t.Cleanup(cut)
	return listener.Addr().String(), cut
}

func TestALeaderWithoutTheBrokerLeavesTheFleetToAStandby(t *testing.T) {
	t.Parallel()
	f := newStandbyFleet(t, 1, 4)
	address, cut := relay(t, strings.TrimPrefix(f.Brokers[0], "tcp://"))
	first, second := f.edges[0], f.edges[1]
	first.flags = []string{"--broker", address}
	f.start(first)
	first.Says("this edge leads")
	f.start(second)
	f.Vehicles()
	f.Underway("west")
	cut()
	first.Says("hears nothing through the broker")
	f.Finish()
	f.checkHistory(second.port)
}

func TestAStoreIsMovedToEtcdAndBackInMidJob(t *testing.T) {
	t.Parallel()
	f, data := newStandbyFleet(t, 1, 5), t.TempDir()
	move := func(from, to string) *fleettest.Process { return fleettest.Takt(t, "store", "move", from, to) }
	embedded := func() *fleettest.Process {
		return f.Node("edge", f.Scenario, "--data", data, "--http", f.edges[0].port)
	}
	orderAndStop := func(edge *fleettest.Process) {
		_, acknowledged := f.order()
		<-acknowledged
		edge.Stop()
	}
	f.Vehicles()
	edge := embedded()
	fleettest.Await(t, "a task is done", func() bool { return f.Job().Counts.Done > 0 })
	move(data, f.etcd.Address()).Says("in use by another process")
	orderAndStop(edge)
	move(data, f.etcd.Address()).Says("Moved the store")
	embedded().Says("it was moved to " + f.etcd.Address()).Wait()

	f.edges[0].flags = []string{"--data", data}
	f.start(f.edges[0])
	f.edges[0].Says("this edge leads")
	move(f.etcd.Address(), data).Says(`the edge "north" runs`)
	orderAndStop(f.edges[0].Process)
	move(f.etcd.Address(), data).Says("Moved the store")
	f.start(f.edges[1])
	f.edges[1].Says("it was moved to the folder")

	embedded().Says("dashboard at")
	f.Finish()
	f.checkHistory(f.edges[0].port)
}

func TestEtcdWithTLSAndLogins(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	file := func(name string) string { return filepath.Join(folder, name) }
	certify := func(name string, more ...string) {
		command(t, "openssl", slices.Concat(strings.Fields("req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1"),
			[]string{"-subj", "/CN=" + name, "-keyout", file(name + ".key"), "-out", file(name + ".pem")}, more)...)
	}
	certify("ca")
	for _, name := range []string{"etcd", "root", "takt", "nobody"} {
		certify(name, "-CA", file("ca.pem"), "-CAkey", file("ca.key"), "-addext", "basicConstraints=CA:FALSE", "-addext", "subjectAltName=IP:127.0.0.1")
	}
	cluster := etcdtest.Start(t, etcdtest.Config{
		Members: 1, Secure: true,
		Flags: []string{
			"--cert-file", file("etcd.pem"), "--key-file", file("etcd.key"), "--client-cert-auth", "--trusted-ca-file", file("ca.pem"), "--bcrypt-cost", "4",
		},
		ControlFlags: []string{"--cacert", file("ca.pem"), "--cert", file("root.pem"), "--key", file("root.key")},
	})
	// The rights are those that the manual gives.
	for _, line := range strings.Split(strings.TrimSpace(codeBlocks(read(t, "../../docs/standby.md"), "sh")[2]), "\n") {
		if args, isControl := strings.CutPrefix(line, "etcdctl "); isControl {
			cluster.Control(strings.Fields(strings.Replace(args, "user add takt", "user add takt:right-password", 1))...)
		}
	}
	cluster.Control("user", "add", "root:root-password")
	cluster.Control("user", "grant-role", "root", "root")
	cluster.Control("auth", "enable")

	address := fleettest.Address(t)
	startBroker(t, address)
	edge := func(flags ...[]string) *fleettest.Process {
		return fleettest.Takt(t, append([]string{"edge", "testdata/corridor.yaml", "--store", cluster.Address(), "--broker", address}, slices.Concat(flags...)...)...)
	}
	trust := []string{"--store-ca", file("ca.pem")}
	shows := func(name string) []string {
		return []string{"--store-client-cert", file(name + ".pem"), "--store-client-key", file(name + ".key")}
	}
	login := func(password string) []string {
		return []string{"--store-user", "takt", "--store-password-file", write(t, file(password), password)}
	}
	for says, refused := range map[string]*fleettest.Process{
		"which is not trusted":        edge(shows("takt")),
		"wrong user name or password": edge(trust, shows("nobody"), login("wrong-password")),
		"needs to read and write":     edge(trust, shows("takt"), []string{"--fleet", "another"}),
	} {
		if status := refused.Says(says).Wait(); status != 2 {
			t.Errorf("%s: the exit status is %d", says, status)
		}
	}
	edge(trust).Says("client certificate").Kill()

	byCertificate := edge(trust, shows("takt")).Says("this edge leads")
	byPassword := edge(trust, shows("nobody"), login("right-password")).Says("this edge stands by")
	add := func(id string) {
		fleettest.Takt(t, "task", "add", id, "--at", "dock", "--work", "1", "--broker", address, "--timeout", "2m").Says("Added")
	}
	// Only the applied site has that place, so each order also shows that the site has been kept.
	changed := strings.Replace(read(t, "testdata/corridor.yaml"), "site:\n", "site:\n  places: [{id: dock, at: [2.5, 1]}]\n", 1)
	if apply := fleettest.Takt(t, "site", "apply", write(t, file("site.yaml"), changed), "--broker", address, "--timeout", "2m"); apply.Wait() != 0 {
		t.Fatal("the site was not applied")
	}
	add("first")
	byCertificate.Stop()
	add("second")
	// A restart voids the tokens that etcd has given out.
	cluster.Processes[0].Kill()
	cluster.Restart(0)
	add("third")
	byPassword.Stop()
}
