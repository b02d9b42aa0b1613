// Package fleettest runs fleets of real processes for tests, and judges them by
// the vehicles' true poses.
//
// Its invariant: a test waits on conditions and never for a fixed time, and all
// that it started has ended when it does.
package fleettest

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// patience is how long any one thing may take on a loaded machine.
const patience = 3 * time.Minute

// Root returns the module's folder.
var Root = sync.OnceValue(func() string {
	out, _ := exec.Command("go", "list", "-m", "-f", "{{.Dir}}").Output()
	return strings.TrimSpace(string(out))
})

var built struct {
	sync.Mutex
	dir string
}

// Main is the TestMain of a package that uses Program.
func Main(m *testing.M) {
	var err error
	if built.dir, err = os.MkdirTemp("", "fleettest"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(built.dir)
	m.Run()
}

// Program builds a main package, such as launch/takt, once, and returns its path.
func Program(t testing.TB, pkg string) string {
	t.Helper()
	built.Lock()
	defer built.Unlock()
	if built.dir == "" {
		t.Fatal("the package's TestMain must call fleettest.Main")
	}
	path := filepath.Join(built.dir, filepath.Base(pkg))
	if _, err := os.Stat(path); err == nil {
		return path
	}
	// go test reuses a result unless a file that the test itself looked at has changed.
	for _, top := range []string{"fleet", "messages", "broker", "nodes", "launch"} {
		_ = filepath.Walk(filepath.Join(Root(), top), func(string, fs.FileInfo, error) error { return nil })
	}
	if out, err := exec.Command("go", "build", "-C", Root(), "-ldflags=-s", "-o", path, "./"+pkg).CombinedOutput(); err != nil {
		t.Fatalf("building %s: %v\n%s", pkg, err, out)
	}
	return path
}

// Address returns a loopback address that stays free for the test, also while
// nothing listens on it.
func Address(t testing.TB) string {
	t.Helper()
	for range 100 {
		// Systems hand out only higher ports by themselves, and the UDP port of
		// the same number is our sign to other tests.
		address := fmt.Sprint("127.0.0.1:", 20000+rand.IntN(12000))
		sign, err := net.ListenPacket("udp", address)
		if err != nil {
			continue
		}
		t.Cleanup(func() { sign.Close() })
		if listener, err := net.Listen("tcp", address); err == nil {
			listener.Close()
			return address
		}
	}
	t.Fatal("found no free port")
	return ""
}

// Await waits until a condition holds.
func Await(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if t.Failed() || time.Now().After(deadline) {
			t.Fatal("gave up waiting until", what)
		}
	}
}

// Command is exec.Command without the TAKT_ variables of whoever runs the tests.
func Command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "TAKT_") })
	return cmd
}

// Process is a program that runs beside a test.
type Process struct {
	t     testing.TB
	cmd   *exec.Cmd
	log   string
	ended chan struct{}
}

// Start starts a program. It is killed when the test ends, and what it printed
// is shown if the test has failed.
func Start(t testing.TB, program string, args ...string) *Process {
	t.Helper()
	p := &Process{t, Command(program, args...), filepath.Join(t.TempDir(), "log"), make(chan struct{})}
	log, err := os.Create(p.log)
	if err == nil {
		defer log.Close()
		p.cmd.Stdout, p.cmd.Stderr = log, log
		err = p.cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = p.cmd.Wait() // Wait, below, tells the status
		close(p.ended)
	}()
	t.Cleanup(func() {
		if p.Kill(); t.Failed() {
			output := p.Output()
			t.Logf("%s %s (%v):\n%s", filepath.Base(program), strings.Join(args, " "), p.cmd.ProcessState, output[max(0, len(output)-4000):])
		}
	})
	return p
}

// Output returns all that it has printed.
func (p *Process) Output() string {
	text, _ := os.ReadFile(p.log)
	return string(text)
}

// Says waits until it has printed a text.
func (p *Process) Says(text string) *Process {
	p.t.Helper()
	ended := false
	Await(p.t, fmt.Sprintf("%s says %q", p.cmd.Args, text), func() bool {
		ended = p.Ended()
		return ended || strings.Contains(p.Output(), text)
	})
	if ended && !strings.Contains(p.Output(), text) {
		p.t.Fatalf("%s ended without saying %q", p.cmd.Args, text)
	}
	return p
}

// Ended reports whether it has ended.
func (p *Process) Ended() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// Wait waits for its end, and returns its exit status.
func (p *Process) Wait() int {
	p.t.Helper()
	Await(p.t, fmt.Sprint(p.cmd.Args, " ends"), p.Ended)
	return p.cmd.ProcessState.ExitCode()
}

// Kill ends it with SIGKILL.
func (p *Process) Kill() {
	_ = p.cmd.Process.Kill() // fails only if it has ended
	<-p.ended
}

// Signal sends it a signal, such as one that freezes or wakes it.
func (p *Process) Signal(signal os.Signal) {
	p.t.Helper()
	if err := p.cmd.Process.Signal(signal); err != nil {
		p.t.Fatalf("%s: %v", p.cmd.Args, err)
	}
}

// Stop ends it with SIGTERM, after which its exit status must be 0.
func (p *Process) Stop() {
	p.t.Helper()
	if err := p.cmd.Process.Signal(syscall.SIGTERM); err != nil || p.Wait() != 0 {
		p.t.Errorf("%s did not run until it was stopped, or did not stop cleanly", p.cmd.Args)
	}
}

// CPU returns the processor time that the process has used. It must have ended.
func (p *Process) CPU() time.Duration {
	return p.cmd.ProcessState.UserTime() + p.cmd.ProcessState.SystemTime()
}
