//go:build unix

package store

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/takt-fleet/takt/messages"
)

// A limit on file size fails writes as a full disk does, and needs no privilege.
func limitFileSize(t *testing.T, bytes uint64) (lift func()) {
	var was syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &was))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: bytes, Max: was.Max}))
	return func() { must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &was)) }
}

func TestAFullDiskLosesNothing(t *testing.T) {
	dir, path, held := filled(t)
	s, fresh := open(t, dir), t.TempDir()
	lift := limitFileSize(t, 8192)
	applying := s.Apply([]messages.Record{{Key: "site"}, {Key: "big", Value: make([]byte, 1<<20)}})
	_, making := Open(fresh, "planner", "hall")
	lift()
	if applying == nil || !strings.Contains(applying.Error(), "cannot write to the store "+path) {
		t.Errorf("Apply gave %v", applying)
	}
	if left, _ := os.ReadDir(fresh); making == nil || Lasting(making) || len(left) > 0 {
		t.Errorf("Open gave %v, and left %v", making, left)
	}
	wantHeld(t, s, held)

	held["later"] = []byte("there is room again")
	must(t, s.Apply([]messages.Record{{Key: "later", Value: held["later"]}}))
	must(t, s.Close())
	wantHeld(t, open(t, dir), held)
}

func TestAFileThatShrinksWhileOpenIsAnErrorAndNoCrash(t *testing.T) {
	dir, path, _ := filled(t)
	s := open(t, dir)
	must(t, os.Truncate(path, 0))
	_, loading := s.Load()
	if applying := s.Apply([]messages.Record{{Key: "a"}}); !errors.Is(loading, errDamaged) || !errors.Is(applying, errDamaged) {
		t.Errorf("Load gave %v, and Apply %v", loading, applying)
	}
	must(t, s.Close())
}

// The test runs itself as a second process, which counts in the store until it is killed.
func TestAKilledWriterLosesNothingThatItAcknowledged(t *testing.T) {
	if dir := os.Getenv("STORE_TEST_WRITER"); dir != "" {
		writeSlack = time.Minute // a stalled machine must not make a copy of the store
		s := open(t, dir)
		for n := 1; ; n++ {
			count := []byte(strconv.Itoa(n))
			must(t, s.Apply([]messages.Record{{Key: "a", Value: count}, {Key: "padding", Value: make([]byte, n%7*3000)}, {Key: "z", Value: count}}))
			fmt.Println(n)
		}
	}
	defer func(was time.Duration) { lockPatience = was }(lockPatience)
	lockPatience = time.Millisecond
	dir := t.TempDir()
	for _, acknowledged := range []int{1, 5, 20} {
		writer := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		writer.Env = append(os.Environ(), "STORE_TEST_WRITER="+dir)
		out, err := writer.StdoutPipe()
		must(t, err)
		must(t, writer.Start())
		for lines := bufio.NewScanner(out); lines.Scan() && lines.Text() != strconv.Itoa(acknowledged); {
		}
		_, second := Open(dir, "planner", "hall")
		writer.Process.Kill()
		writer.Wait()
		if !errors.Is(second, errInUse) {
			t.Fatalf("beside the writer, Open gave %v", second)
		}
		s := open(t, dir)
		wantCopied(t, s, false)
		held, err := s.Load()
		must(t, errors.Join(err, s.Close()))
		if n, _ := strconv.Atoi(string(held["a"])); n < acknowledged || string(held["a"]) != string(held["z"]) {
			t.Fatalf("after %d acknowledged writes it holds %s and %s", acknowledged, held["a"], held["z"])
		}
	}
}
