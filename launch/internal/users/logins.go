package users

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"log/slog"
	"os"
	"sync"
	"time"

	"golang.org/x/crypto/bcrypt"

	"github.com/takt-fleet/takt/broker"
)

// Logins checks passwords against a users file, and follows changes to it. It
// is a [broker.CertificateAccess], and may be used from many goroutines.
type Logins struct {
	path string
	log  *slog.Logger
	key  []byte // for fingerprints; it never leaves the process

	// hashing admits one slow check at a time, so that a flood of logins takes
	// one core and leaves the rest to the fleet.
	hashing sync.Mutex

	mu      sync.Mutex
	entries map[string]entry
	decoy   string            // some user's hash
	proven  map[string][]byte // by hash, the fingerprint of the password that matched it
	version os.FileInfo       // of the file when it was last read; nil if it was missing
	looked  time.Time
}

// Open reads a users file. If the file is later damaged or removed, the users
// read last stay in force, and log, which may be nil, says so.
func Open(path string, log *slog.Logger) (*Logins, error) {
	if log == nil {
		log = slog.New(slog.DiscardHandler)
	}
	l := &Logins{path: path, log: log, key: []byte(rand.Text())}
	l.version, _ = os.Stat(path)
	if err := l.load(); err != nil {
		return nil, err
	}
	return l, nil
}

func (l *Logins) load() error {
	entries, err := read(l.path)
	if err != nil {
		return err
	}
	proven := map[string][]byte{}
	l.entries = map[string]entry{}
	for _, e := range entries {
		l.entries[e.Name], l.decoy, proven[e.Hash] = e, e.Hash, l.proven[e.Hash]
	}
	l.proven = proven
	return nil
}

// current returns a user's entry as the file had it at most maxAge ago.
func (l *Logins) current(name string, maxAge time.Duration) (entry, bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if time.Since(l.looked) >= maxAge {
		l.looked = time.Now()
		if now, _ := os.Stat(l.path); !sameVersion(now, l.version) {
			l.version = now
			if err := l.load(); err != nil {
				l.log.Warn("keeping the users that were read last", "error", err)
			} else {
				l.log.Info("read the users again", "file", l.path, "users", len(l.entries))
			}
		}
	}
	e, ok := l.entries[name]
	return e, ok
}

func sameVersion(a, b os.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return os.SameFile(a, b) && a.ModTime().Equal(b.ModTime()) && a.Size() == b.Size() && a.Mode() == b.Mode()
}

// Check returns the user if the password is right. That is slow the first time,
// and takes microseconds after that. A wrong password is always slow.
func (l *Logins) Check(name, password string) (User, bool) {
	e, ok := l.check(name, password)
	return e.User, ok
}

// Login is Check for a broker. The rights end when the user is changed or removed.
func (l *Logins) Login(name, password string) (broker.Rights, bool) {
	e, ok := l.check(name, password)
	return l.rightsOf(e), ok
}

// LoginVerified is Login for a user who has shown a certificate in place of a password.
func (l *Logins) LoginVerified(name string) (broker.Rights, bool) {
	e, known := l.current(name, 0)
	return l.rightsOf(e), known
}

func (l *Logins) rightsOf(e entry) broker.Rights {
	rights := e.Rights()
	rights.Revoked = func() bool {
		now, _ := l.current(e.Name, 500*time.Millisecond)
		return now != e
	}
	return rights
}

func (l *Logins) check(name, password string) (entry, bool) {
	if CheckPassword(password) != nil {
		return entry{}, false
	}
	e, known := l.current(name, 0)
	mac := hmac.New(sha256.New, l.key)
	mac.Write([]byte(password))
	fingerprint := mac.Sum(nil)
	if l.isProven(e, fingerprint) {
		return e, true
	}
	l.hashing.Lock()
	defer l.hashing.Unlock()
	if l.isProven(e, fingerprint) { // by the same user's other connection, meanwhile
		return e, true
	}
	l.mu.Lock()
	hash := l.decoy // an unknown name takes as long as a wrong password
	l.mu.Unlock()
	if known {
		hash = e.Hash
	}
	if bcrypt.CompareHashAndPassword([]byte(hash), []byte(password)) != nil || !known {
		return entry{}, false
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.proven[e.Hash] = fingerprint
	return e, true
}

func (l *Logins) isProven(e entry, fingerprint []byte) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return hmac.Equal(l.proven[e.Hash], fingerprint)
}
